import assert from "node:assert/strict";
import { test } from "node:test";
import { thisHost } from "../src/host.ts";

const node = process.execPath;

test("a program is executable; a folder and a missing file are not", async () => {
  assert.equal(await thisHost.isExecutable(node), true);
  assert.equal(await thisHost.isExecutable(import.meta.dirname), false);
  assert.equal(await thisHost.isExecutable(`${node}.missing`), false);
});

test("a run gives its standard output, and logs both streams", async () => {
  const logged: string[] = [];
  const script = "console.log('out'); console.error('err')";
  assert.equal(await thisHost.run(node, ["-e", script], { log: (line) => logged.push(line) }), "out");
  assert.deepEqual(logged.sort(), ["err", "out"]);
});

test("a run fails with the program's exit code", async () => {
  await assert.rejects(thisHost.run(node, ["-e", "process.exit(3)"]), /exited with 3/);
});

test("a run can be cancelled", async () => {
  const run = thisHost.run(node, ["-e", "setInterval(() => {}, 1000)"], { signal: AbortSignal.timeout(50) });
  await assert.rejects(run, { name: "AbortError" });
});
