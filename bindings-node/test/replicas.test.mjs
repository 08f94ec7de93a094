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

test("short and long lists of replicas begin alike", () => {
  const names = Array.from({ length: 300 }, (_, index) => `node-${index}`);
  const wide = new Router(names);
  const all = [...wide.replicaShardsMany(["a"], 300)];
  for (const count of [1, 2, 32, 33, 256, 257, 300]) {
    const shards = all.slice(0, count);
    assert.deepEqual(wide.replicaShards("a", count), shards);
    assert.deepEqual(
      wide.replicaNodes("a", count),
      shards.map((shard) => wide.nodes[shard]),
    );
  }
});
