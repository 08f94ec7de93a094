// Never run: tsc checks that the types take what the package takes, and no more.

import { type Explanation, jump, Router, ShardwiseError, shard, shardMany, xxh64 } from "shardwise";

const router = new Router(["a", { name: "b", tokens: [1n, "2", 3] }], { algorithm: "ring" });
shard(Buffer.from("a"), 8) satisfies number;
jump(xxh64(5n), 8) satisfies number;
shardMany(new Set(["a", 1]), 8, { threads: 2 }) satisfies Uint32Array;
new Router({ shards: 8 }).withDown([1]).explain("a") satisfies Explanation;
new Router(router.toJSON()).nodeMany(["a"] as const) satisfies string[];
new Router({ algorithm: "kafka", shards: 8, keyType: "int64" }).shard(1) satisfies number;
new Router([{ name: "a", address: "b" }], { any_option: 1 }).addresses[0] satisfies string | null;
const table = new Router({ shards: 1, nodes: ["a"], table: [{ shards: "0", nodes: ["a"] }] });
table
  .rebalance(["a", "b"], { replicas: 2 })
  .rebalance({ maxMoves: 5 })
  .rebalance() satisfies Router;
table.owners(0) satisfies string[];
const pinned = new Router(["a", { name: "big", dedicated: true }], { pins: { 42: "big" } });
pinned.explain(["acme", 42, new Date()] as const).pinned satisfies boolean;
shardMany([new Date(), ["a", 1n]], 8) satisfies Uint32Array;

// A name that comes from a setting is checked only at run time.
const name: string = "ring";
let replaced = new Router(["a"], { algorithm: "ring" });
replaced = new Router({ shards: 8, algorithm: name });
replaced = new Router(["a"], { algorithm: name, any_option: 1 });
replaced.withDown(replaced.down).shares satisfies number[];

export function isTopologyFault(error: unknown): boolean {
  return error instanceof ShardwiseError && error.code === "invalid_topology";
}

// @ts-expect-error: not a key
shard(null, 8);
// @ts-expect-error: a column is not a list
shard([["a"]], 8);
// @ts-expect-error: one key, not a batch
shardMany("abc", 8);
// @ts-expect-error: a typed option keeps its type
new Router(["a"], { hashTags: "yes" });
// @ts-expect-error: a misspelt field of a node
new Router([{ name: "a", adress: "b" }]);
// @ts-expect-error: a misspelt option
table.rebalance({ maxMove: 5 });
// @ts-expect-error: immutable
router.nodes.push("c");
// @ts-expect-error: a misspelt algorithm
new Router(["a"], { algorithm: "rnig" });
// @ts-expect-error: a misspelt algorithm, beside an untyped option
new Router({ shards: 8, algorithm: "kafak", keyType: "int64" });
