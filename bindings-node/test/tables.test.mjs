import assert from "node:assert/strict";
import test from "node:test";
import { Router, shard } from "shardwise";
import { range, refuses } from "./support.mjs";

const rows = (router) => range(router.shardCount, (number) => router.owners(number));

function newCopies(before, after) {
  const old = rows(before);
  return rows(after).flatMap((row, at) => row.filter((name) => !old[at].includes(name))).length;
}

const written = new Router({
  shards: 6,
  nodes: ["a", { name: "b", address: "10.0.0.2:6379" }, "c"],
  table: new Set([
    { shards: "0-1,5", nodes: ["a", "b"] },
    { shards: "2-4", nodes: new Set(["c", "b"]) },
  ]),
});

test("a key's node is its shard's first owner that is up, in a batch of any size", () => {
  const keys = range(10_000);
  const expected = (low) => keys.map((key) => ([2, 3, 4].includes(shard(key, 6)) ? "c" : low));
  for (const threads of [1, 2]) {
    assert.deepEqual(written.nodeMany(keys, { threads }), expected("a"));
    assert.deepEqual(written.withDown(["a"]).nodeMany(keys, { threads }), expected("b"));
  }
  assert.deepEqual(written.addresses, [null, "10.0.0.2:6379", null]);
});

test("an unavailable key is named by its index in the whole batch, and others still route", () => {
  const router = written.withDown(["a", "b"]);
  const [lost, kept] = [0, 2].map((number) => range(100).find((key) => shard(key, 6) === number));
  for (const index of [0, 300, 9000]) {
    const keys = range(10_000, () => kept).with(index, lost);
    refuses(() => router.nodeMany(keys), "unavailable", { index, has: [`key ${index}: `] });
  }
  refuses(() => router.nodeMany([kept, lost, null]), "unavailable", { index: 1 });
  refuses(() => router.nodeMany([kept, null, lost]), "wrong_type", { index: 1 });
  assert.equal(router.node(kept), "c");
  refuses(() => router.node(lost), "unavailable");
  refuses(() => router.replicaNodes(lost, 1), "unavailable");
  assert.deepEqual([router.shard(lost), router.owners(0)], [0, ["a", "b"]]);
  const { node, preferences } = router.explain(lost);
  assert.deepEqual([node, preferences], [null, []]);
});

test("rebalance takes nodes, options, both or neither", () => {
  const first = new Router({ shards: 120 }).rebalance(new Set(["a", "b", "c"]), { replicas: 2n });
  assert.ok(rows(first).every((row) => row.length === 2));
  assert.ok(first.rebalance().equals(first));
  assert.equal(newCopies(first, first.rebalance(["a", "b", "c", "d"])), 60);
  const joined = first.withNodes(["d"]);
  assert.equal(newCopies(first, joined.rebalance({ maxMoves: 7 })), 7);
  assert.equal(newCopies(first, joined.rebalance(undefined, { maxMoves: 7 })), 7);
  assert.ok(new Router(first.toJSON()).equals(first));
});

test("the arguments of owners and rebalance are never coerced or dropped", () => {
  assert.deepEqual(written.owners(5n), ["a", "b"]);
  for (const number of [-1, 6, 0.5, NaN, 2 ** 32, 2n ** 64n]) {
    refuses(() => written.owners(number), "invalid_shard_count");
  }
  for (const number of ["1", null, undefined]) refuses(() => written.owners(number), "wrong_type");
  for (const nodes of ["abc", null, 3]) refuses(() => written.rebalance(nodes), "wrong_type");
  refuses(() => written.rebalance(["a", "b"], 2), "wrong_type", { has: ["options"] });
  refuses(() => written.rebalance({ maxMove: 1 }), "invalid_topology", { has: ["max_moves"] });
  refuses(() => written.rebalance({ replicas: NaN }), "invalid_replica_count");
  refuses(() => new Router(["a"]).owners(0), "unsupported");
});
