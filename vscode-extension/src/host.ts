/** The machine that the extension runs on, behind an interface so that tests can describe other machines. */

import { spawn } from "node:child_process";
import { access, constants, stat } from "node:fs/promises";
import { homedir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";

export interface RunOptions {
  signal?: AbortSignal;
  /** Called with each line of standard output and standard error. */
  log?: (line: string) => void;
}

export interface Host {
  platform: NodeJS.Platform;
  home: string;
  /** The value of `PATH`. */
  searchPath: string;
  isExecutable(file: string): Promise<boolean>;
  /** Run a program without a shell. Resolves to its standard output, and rejects unless it exits with 0. */
  run(program: string, args: string[], options?: RunOptions): Promise<string>;
}

export const thisHost: Host = {
  platform: process.platform,
  home: homedir(),
  searchPath: process.env.PATH ?? "",
  isExecutable,
  run,
};

export function pathsOf(host: Host): path.PlatformPath {
  return host.platform === "win32" ? path.win32 : path.posix;
}

async function isExecutable(file: string): Promise<boolean> {
  try {
    await access(file, constants.X_OK);
  } catch {
    return false;
  }
  // The aliases by which Windows starts Store apps, Python among them, can be run but refuse `stat`.
  return stat(file).then(
    (found) => found.isFile(),
    () => process.platform === "win32",
  );
}

function run(program: string, args: string[], { signal, log }: RunOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { signal, stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
    const printed: string[] = [];
    createInterface(child.stdout).on("line", (line) => {
      printed.push(line);
      log?.(line);
    });
    createInterface(child.stderr).on("line", (line) => log?.(line));
    child.on("error", reject);
    child.on("close", (code, killedBy) => {
      if (code === 0) resolve(printed.join("\n"));
      else reject(new Error(`${program} exited with ${String(code ?? killedBy)}`));
    });
  });
}
