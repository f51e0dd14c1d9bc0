import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test, type TestContext } from "node:test";
import { Environment } from "../src/environment.ts";
import { type Host, thisHost } from "../src/host.ts";

/** An environment in a temporary folder, where `venv` and `pip` only create the programs that they would. */
function arrange(t: TestContext, platform: NodeJS.Platform = "linux") {
  const folder = mkdtempSync(path.join(tmpdir(), "hedgerow-"));
  t.after(() => {
    rmSync(folder, { recursive: true });
  });
  const [bin, suffix] = platform === "win32" ? ["Scripts", ".exe"] : ["bin", ""];
  const index = { reachable: true };
  const host: Host = {
    ...thisHost,
    platform,
    isExecutable: (file) => Promise.resolve(existsSync(file)),
    run: (program, args) => {
      if (args.includes("pip") && !index.reachable) return Promise.reject(new Error("no index"));
      const created = args.includes("venv")
        ? path.join(String(args.at(-1)), bin, `python${suffix}`)
        : path.join(path.dirname(program), `hedgerow${suffix}`);
      mkdirSync(path.dirname(created), { recursive: true });
      writeFileSync(created, "");
      return Promise.resolve("");
    },
  };
  const [root, wheel] = [path.join(folder, "server"), path.join(folder, "hedgerow.whl")];
  writeFileSync(wheel, "first");
  return { environment: new Environment(host, root, wheel), root, wheel, index };
}

async function installed(environment: Environment): Promise<string> {
  await environment.install("python3", {});
  const installation = await environment.find();
  assert.ok(installation.kind === "found");
  return installation.command;
}

for (const [platform, program] of [
  ["linux", path.join("bin", "hedgerow")],
  ["win32", path.join("Scripts", "hedgerow.exe")],
] as const) {
  test(`on ${platform}, the installed server is ${program}`, async (t) => {
    const { environment } = arrange(t, platform);
    assert.deepEqual(await environment.find(), { kind: "absent" });
    assert.ok((await installed(environment)).endsWith(program));
  });
}

test("another wheel of the same version replaces the installation", async (t) => {
  const { environment, root, wheel } = arrange(t);
  const first = await installed(environment);
  writeFileSync(wheel, "second");
  assert.deepEqual(await environment.find(), { kind: "outdated" });
  assert.notEqual(await installed(environment), first);
  assert.equal(readdirSync(root).length, 1);
});

test("an installation whose Python is gone is outdated", async (t) => {
  const { environment } = arrange(t);
  rmSync(path.join(path.dirname(await installed(environment)), "python"));
  assert.deepEqual(await environment.find(), { kind: "outdated" });
});

test("a failed installation leaves nothing behind", async (t) => {
  const { environment, root, index } = arrange(t);
  index.reachable = false;
  await assert.rejects(environment.install("python3", {}), /no index/);
  assert.deepEqual(readdirSync(root), []);
});

test("two windows can install at the same time", async (t) => {
  const { environment } = arrange(t);
  const commands = await Promise.all([installed(environment), installed(environment)]);
  assert.ok(commands.every((command) => existsSync(command)));
});
