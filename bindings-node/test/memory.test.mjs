import assert from "node:assert/strict";
import test from "node:test";
import { GCProfiler } from "node:v8";
import { Router } from "shardwise";
import { range, run } from "./support.mjs";

function assertFlat(count, topology) {
  const args = ["test/programs/drop-routers.mjs", count, JSON.stringify(topology)];
  const [early, late] = JSON.parse(run(process.execPath, args));
  assert.ok(late - early < 50, `${early} MB grew to ${late} MB`);
}

test("small routers made and dropped leave memory flat", () => {
  assertFlat(process.env.DROPPED_ROUTERS ?? 1_000_000, { nodes: ["a", "b", "c"] });
});

test("large rings are collected, though their JavaScript objects are small", () => {
  assertFlat(450, { nodes: ["a", "b"], algorithm: "ring", points: 50_000 });
});

for (const way of ["fromJson", "update"]) {
  test(`clusters that got large rings by ${way} are collected`, () => {
    const printed = run(process.execPath, ["test/programs/drop-clusters.mjs", way]);
    const [early, late] = JSON.parse(printed);
    assert.ok(late - early < 100, `${early} MB grew to ${late} MB`);
  });
}

test("routers that share a ring do not each report it to the collector", () => {
  const ring = new Router(range(20, String), { algorithm: "ring", points: 32_768 });
  const profiler = new GCProfiler();
  profiler.start();
  const routers = range(300, (index) => ring.withDown([index % 20]));
  const full = profiler.stop().statistics.filter(({ gcType }) => gcType === "MarkSweepCompact");
  assert.ok(full.length <= 1, `${full.length} full collections for ${routers.length} routers`);
});

test("a copy of the package that is dropped is collected", () => {
  // V8 may hold on to the last one that it ran.
  assert.ok(Number(run(process.execPath, ["--expose-gc", "test/programs/reload.mjs"])) <= 1);
});
