import assert from "node:assert/strict";
import test from "node:test";
import { Router } from "../lib/index.cjs";

const keys = Array.from({ length: 10_000 }, (_, index) => `key:${index}`);
const router = new Router(["a", "b", "c", "d"]);

test("a batch of replicas that crosses in several groups equals single calls", () => {
  const expected = keys.flatMap((key) => router.replicaNodes(key, 3));
  assert.deepEqual(router.replicaNodesMany(keys, 3), expected);
});

test("a batch of replicas refuses a bad count, and names a bad key", () => {
  for (const count of [0, 5, 2 ** 40]) {
    assert.throws(() => router.replicaShardsMany(keys, count), { code: "invalid_replica_count" });
  }
  assert.throws(() => router.replicaShardsMany([...keys, null], 3), { index: keys.length });
});
