/**
 * The extension's own Python environment, which holds the wheel that it carries.
 *
 * Each installation goes to a new folder, named after the wheel's digest and marked as ready last.
 * So an interrupted one is never used, and two windows can install at the same time.
 */

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import type { Host, RunOptions } from "./host.ts";

const READY = "ready";

export type Installation =
  | { kind: "found"; command: string }
  /** It holds another wheel, or the Python that it was made from is gone. */
  | { kind: "outdated" }
  | { kind: "absent" };

export class Environment {
  readonly #host: Host;
  readonly #root: string;
  readonly #wheel: string;

  constructor(host: Host, root: string, wheel: string) {
    this.#host = host;
    this.#root = root;
    this.#wheel = wheel;
  }

  async find(): Promise<Installation> {
    const prefix = await this.#prefix();
    const ready = (await this.#folders()).filter((folder) => existsSync(path.join(folder, READY)));
    for (const folder of ready.filter((folder) => folder.startsWith(prefix))) {
      const command = this.#program(folder, "hedgerow");
      const programs = [command, this.#program(folder, "python")];
      const usable = await Promise.all(programs.map((program) => this.#host.isExecutable(program)));
      if (usable.every(Boolean)) return { kind: "found", command };
    }
    return { kind: ready.length > 0 ? "outdated" : "absent" };
  }

  /** Install the wheel with its dependencies, then remove the installations of other wheels. */
  async install(python: string, options: RunOptions): Promise<void> {
    const prefix = await this.#prefix();
    await mkdir(this.#root, { recursive: true });
    const folder = await mkdtemp(prefix);
    try {
      await this.#host.run(python, ["-I", "-m", "venv", folder], options);
      const pip = ["-I", "-m", "pip", "install", "--no-input", "--no-user", "--disable-pip-version-check"];
      await this.#host.run(this.#program(folder, "python"), [...pip, this.#wheel], options);
      await writeFile(path.join(folder, READY), "");
    } catch (error) {
      await discard([folder]);
      throw error;
    }
    await discard((await this.#folders()).filter((other) => !other.startsWith(prefix)));
  }

  async #prefix(): Promise<string> {
    const digest = createHash("sha256").update(await readFile(this.#wheel)).digest("hex");
    return path.join(this.#root, `${digest.slice(0, 12)}-`);
  }

  async #folders(): Promise<string[]> {
    const names = existsSync(this.#root) ? await readdir(this.#root) : [];
    return names.map((name) => path.join(this.#root, name));
  }

  #program(folder: string, name: string): string {
    return this.#host.platform === "win32"
      ? path.join(folder, "Scripts", `${name}.exe`)
      : path.join(folder, "bin", name);
  }
}

/** Windows cannot remove a program that another window is running; a later installation tries again. */
async function discard(folders: string[]): Promise<void> {
  await Promise.allSettled(folders.map((folder) => rm(folder, { recursive: true, force: true })));
}
