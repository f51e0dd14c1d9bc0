/** Find programs on a host: the server, and a Python that can install it. Nothing here knows about VS Code. */

import { type Host, pathsOf } from "./host.ts";

const WORKSPACE_FOLDER = "${workspaceFolder}";

export type ServerSearch =
  | { kind: "found"; command: string }
  | { kind: "misconfigured" }
  | { kind: "absent" };

/**
 * Find the server that `setting` names, or else the one on PATH.
 *
 * `folder` is the workspace folder, if there is one and it is trusted. Without it, a setting that
 * leads into the workspace is passed over, because the workspace would decide what runs.
 */
export async function findServer(host: Host, setting: string, folder: string | undefined): Promise<ServerSearch> {
  const named = expand(host, setting.trim(), folder);
  const command = await findProgram(host, named ?? "hedgerow");
  if (command !== undefined) return { kind: "found", command };
  return { kind: named === undefined ? "absent" : "misconfigured" };
}

/** The setting as an absolute path or a bare name; undefined if it is empty or needs a folder that is missing. */
function expand(host: Host, setting: string, folder: string | undefined): string | undefined {
  const paths = pathsOf(host);
  if (setting === "") return undefined;
  if (/^~[/\\]/.test(setting)) return paths.join(host.home, setting.slice(2));
  if (setting.startsWith(WORKSPACE_FOLDER)) {
    return folder && paths.join(folder, setting.slice(WORKSPACE_FOLDER.length));
  }
  if (paths.isAbsolute(setting) || paths.basename(setting) === setting) return setting;
  return folder && paths.join(folder, setting);
}

export interface Python {
  executable: string;
  version: string;
}

export type PythonSearch =
  | { kind: "found"; python: Python }
  | { kind: "no-venv"; python: Python }
  | { kind: "too-old"; python: Python }
  | { kind: "absent" };

const OLDEST_MINOR = 11;
const VERSIONED_NAMES = ["python3.15", "python3.14", "python3.13", "python3.12", "python3.11"];
const PROBE_TIMEOUT_MS = 20_000;
/** Debian and its derivatives ship `ensurepip`, which `venv` needs, in a separate package. */
const PROBE = [
  "import importlib.util, json, sys",
  "print(json.dumps([sys.executable, sys.version_info[1], bool(importlib.util.find_spec('ensurepip'))]))",
].join("; ");

/** Find a Python that can make an environment for the server, or else the one that comes nearest. */
export async function findPython(host: Host): Promise<PythonSearch> {
  let nearest: PythonSearch = { kind: "absent" };
  for await (const [program, ...args] of pythonCommands(host)) {
    const result = await probe(host, program, args);
    if (result.kind === "found") return result;
    if (nearest.kind === "absent" || result.kind === "no-venv") nearest = result;
  }
  return nearest;
}

async function* pythonCommands(host: Host): AsyncGenerator<[string, ...string[]]> {
  if (host.platform === "win32") {
    for await (const launcher of programsNamed(host, "py")) yield [launcher, "-3"];
  }
  // Homebrew's folders are missing from the PATH of an app that was not started from a shell.
  const extraFolders = host.platform === "darwin" ? ["/opt/homebrew/bin", "/usr/local/bin"] : [];
  for (const name of ["python3", "python", ...VERSIONED_NAMES]) {
    for await (const program of programsNamed(host, name, extraFolders)) yield [program];
  }
}

async function probe(host: Host, program: string, args: string[]): Promise<PythonSearch> {
  try {
    const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS);
    const answer = await host.run(program, [...args, "-I", "-c", PROBE], { signal });
    const [executable, minor, hasVenv] = JSON.parse(answer) as [string, number, boolean];
    const python = { executable, version: `3.${minor}` };
    if (minor < OLDEST_MINOR) return { kind: "too-old", python };
    return { kind: hasVenv ? "found" : "no-venv", python };
  } catch {
    // Python 2, or a placeholder such as the one that leads to the Microsoft Store.
    return { kind: "absent" };
  }
}

async function findProgram(host: Host, name: string): Promise<string | undefined> {
  for await (const program of programsNamed(host, name)) return program;
  return undefined;
}

/** The programs that an absolute path or a bare name can mean, in the order of PATH. */
async function* programsNamed(host: Host, name: string, extraFolders: string[] = []): AsyncGenerator<string> {
  const paths = pathsOf(host);
  const file = host.platform === "win32" && !/\.exe$/i.test(name) ? `${name}.exe` : name;
  // A relative entry in PATH could lead into a workspace that is not trusted.
  const folders = [...host.searchPath.split(paths.delimiter), ...extraFolders]
    .map((folder) => folder.replace(/^"(.*)"$/, "$1"))
    .filter((folder) => paths.isAbsolute(folder));
  const candidates = paths.isAbsolute(file) ? [file] : folders.map((folder) => paths.join(folder, file));
  for (const candidate of new Set(candidates)) {
    if (await host.isExecutable(candidate)) yield candidate;
  }
}
