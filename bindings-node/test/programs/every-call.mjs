// Each public call, with input that it takes and input that it refuses.

import { jump, Router, shard, shardMany, xxh64 } from "shardwise";

const nodes = ["a", { name: "b", weight: 2n }, { name: "c", tokens: [1n] }];
const ring = () => new Router(nodes, { algorithm: "ring", points: 4n });
const router = ring();
const table = new Router({ shards: 16 }).rebalance(["a", "b", "c"]);
const many = Array.from({ length: 300 }, (_, index) => `key:${index}`);

export const CALLS = [
  () => shard("user:123", 1024),
  () => shard(null, 1024),
  () => shard("a", 0),
  () => shard(["a", 1, new Date(5)], 1024),
  () => shard(["a", null], 1024),
  () => xxh64("é".repeat(300)),
  () => xxh64("\ud83d"),
  () => jump(5n, 8),
  () => jump("5", 8),
  () => shardMany(["a", 1], 1024),
  () => shardMany(many, 1024, {}),
  () => shardMany(["a", null], 1024),
  () => ring().fingerprint,
  () => Router.fromJson("{"),
  () => router.shard("a"),
  () => router.shard(null),
  () => router.node("b"),
  () => router.node(null),
  () => router.shardOfHash(7),
  () => router.nodeMany(many),
  () => router.nodeMany(many.slice(0, 4)),
  () => router.nodeMany(many.slice(0, 100)),
  () => router.replicaShards("a", 2),
  () => router.replicaNodes("a", 2),
  () => router.replicaNodes("a", 9),
  () => router.assign(["a", "b", "c", "d"]),
  () => {
    const { key, shard, node, preferences } = router.explain("a");
    return `${key} ${shard} ${node} ${preferences.length}`;
  },
  () => router.withNodes(["d"]).nodes,
  () => router.withNodes([{ name: "d", address: "x" }]).addresses,
  () => router.withoutNodes(["c"]).shardCount,
  () => router.withDown(["a"]).toJson(),
  () => router.withShards(3),
  () => table.rebalance(["a", "b", "d"], { replicas: 2n }).fingerprint,
  () => table.owners(3),
  () => table.owners(16),
  () => table.withDown(["a"]).nodeMany(many),
  () => router.equals(ring()),
];

/** What a call gives, as text. An error that is not Shardwise's passes through. */
export function outcome(call) {
  try {
    return String(call());
  } catch (error) {
    if (!Object.hasOwn(error, "code")) throw error;
    return `${error.code} ${Object.hasOwn(error, "index") && error.index} ${error.message}`;
  }
}
