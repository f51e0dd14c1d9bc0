import assert from "node:assert/strict";
import { test } from "node:test";
import { findPython, findServer } from "../src/discovery.ts";
import { fakeHost } from "./fake-host.ts";

const linux = fakeHost("linux", ".:bin:/opt/bin:/usr/bin", {
  hedgerow: "",
  "bin/hedgerow": "",
  "/usr/bin/hedgerow": "",
  "/usr/bin/hedgerow-next": "",
  "/home/ada/bin/hedgerow": "",
  "/book/.venv/bin/hedgerow": "",
});

const found = (command: string) => ({ kind: "found", command });

for (const [setting, command] of [
  ["", "/usr/bin/hedgerow"],
  ["hedgerow-next", "/usr/bin/hedgerow-next"],
  ["/home/ada/bin/hedgerow", "/home/ada/bin/hedgerow"],
  ["~/bin/hedgerow", "/home/ada/bin/hedgerow"],
  [".venv/bin/hedgerow", "/book/.venv/bin/hedgerow"],
  ["${workspaceFolder}/.venv/bin/hedgerow", "/book/.venv/bin/hedgerow"],
] as const) {
  test(`the setting "${setting}" leads to ${command}`, async () => {
    assert.deepEqual(await findServer(linux, setting, "/book"), found(command));
  });
}

test("a wrong setting is reported rather than replaced by the server on PATH", async () => {
  assert.deepEqual(await findServer(linux, "/gone/hedgerow", "/book"), { kind: "misconfigured" });
});

test("without a trusted folder, a setting that leads into the workspace is passed over", async () => {
  for (const setting of [".venv/bin/hedgerow", "${workspaceFolder}/.venv/bin/hedgerow"]) {
    assert.deepEqual(await findServer(linux, setting, undefined), found("/usr/bin/hedgerow"));
  }
});

test("relative entries of PATH are not searched", async () => {
  assert.deepEqual(await findServer({ ...linux, searchPath: ".::bin" }, "", "/book"), { kind: "absent" });
});

test("on Windows, .exe is implied and entries of PATH may be quoted", async () => {
  const onPath = "C:\\Program Files\\Tools\\hedgerow.exe";
  const inProject = "D:\\book\\.venv\\Scripts\\hedgerow.exe";
  const windows = fakeHost("win32", 'C:\\Windows;"C:\\Program Files\\Tools"', { [onPath]: "", [inProject]: "" });
  assert.deepEqual(await findServer(windows, "", "D:\\book"), found(onPath));
  assert.deepEqual(await findServer(windows, ".venv/Scripts/hedgerow", "D:\\book"), found(inProject));
  assert.deepEqual(await findServer(windows, inProject, undefined), found(inProject));
});

const answer = (executable: string, minor: number, hasVenv = true) => JSON.stringify([executable, minor, hasVenv]);
const python = (kind: string, executable: string, version: string) => ({ kind, python: { executable, version } });

test("an old default Python gives way to a newer one beside it", async () => {
  const host = fakeHost("linux", "/usr/bin", {
    "/usr/bin/python3": answer("/usr/bin/python3", 9),
    "/usr/bin/python": null,
    "/usr/bin/python3.11": answer("/usr/bin/python3.11", 11),
  });
  assert.deepEqual(await findPython(host), python("found", "/usr/bin/python3.11", "3.11"));
});

test("on macOS, Homebrew's Python is found even when it is not on PATH", async () => {
  const host = fakeHost("darwin", "/usr/bin", {
    "/usr/bin/python3": answer("/usr/bin/python3", 9),
    "/opt/homebrew/bin/python3": answer("/opt/homebrew/bin/python3", 13),
  });
  assert.deepEqual(await findPython(host), python("found", "/opt/homebrew/bin/python3", "3.13"));
});

test("on Windows, the launcher leads to the Python behind it", async () => {
  const host = fakeHost("win32", "C:\\WindowsApps;C:\\Windows", {
    "C:\\WindowsApps\\python3.exe": null,
    "C:\\Windows\\py.exe": answer("C:\\Python312\\python.exe", 12),
  });
  assert.deepEqual(await findPython(host), python("found", "C:\\Python312\\python.exe", "3.12"));
});

test("a Python that is too old is named", async () => {
  const host = fakeHost("linux", "/usr/bin", {
    "/usr/bin/python3": answer("/usr/bin/python3", 10),
    "/usr/bin/python": null,
  });
  assert.deepEqual(await findPython(host), python("too-old", "/usr/bin/python3", "3.10"));
});

test("a Python that only lacks venv is named before one that is too old", async () => {
  const host = fakeHost("linux", "/usr/bin", {
    "/usr/bin/python3": answer("/usr/bin/python3", 10),
    "/usr/bin/python3.12": answer("/usr/bin/python3.12", 12, false),
  });
  assert.deepEqual(await findPython(host), python("no-venv", "/usr/bin/python3.12", "3.12"));
});

test("a program that fails or prints something else is no Python", async () => {
  const host = fakeHost("linux", "/usr/bin", { "/usr/bin/python3": "command not found", "/usr/bin/python": null });
  assert.deepEqual(await findPython(host), { kind: "absent" });
});
