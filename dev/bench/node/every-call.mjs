// Times every public call on keys, with each kind of key and each size of batch, and prints the
// rows that dev/bench/every_call.py reads.

import { Cluster, Router } from "../../../bindings-node/lib/index.cjs";
import { KEY_COUNT, keyByKey, keySet, median, ROUNDS } from "./harness.mjs";

const SMALL_SIZES = [1, 4, 8, 100];
/** Enough that no predictor learns them. */
const FEWEST_KEYS = 20_000;
/** A round is the median of passes this short, so that a pause of the machine spoils few of them. */
const PASS_KEYS = 1000;
const DAY_MILLISECONDS = 86_400_000;

const router = new Router(Array.from({ length: 16 }, (_, index) => `node-${index}`));
const cluster = Cluster.fromJson(router.toJson());

/** @type {Record<string, (key: any) => unknown>} */
const SINGLE_CALLS = {
  shard: (key) => router.shard(key),
  node: (key) => router.node(key),
  replica_shards: (key) => router.replicaShards(key, 2),
  replica_nodes: (key) => router.replicaNodes(key, 2),
  explain: (key) => router.explain(key),
  route(key) {
    const route = cluster.route(key);
    route.close();
    return route.read[0];
  },
  acquire: (key) => cluster.acquire(key).close(),
};

/** @type {Record<string, (keys: any[]) => unknown>} */
const BATCH_CALLS = {
  shard_many: (keys) => router.shardMany(keys),
  node_many: (keys) => router.nodeMany(keys),
  replica_shards_many: (keys) => router.replicaShardsMany(keys, 2),
  replica_nodes_many: (keys) => router.replicaNodesMany(keys, 2),
  assign: (keys) => router.assign(keys),
  route_many(keys) {
    const route = cluster.routeMany(keys);
    route.close();
    return route.read.size;
  },
};

/** @type {<T>(list: T[], size: number) => T[][]} */
const chunks = (list, size) =>
  Array.from({ length: list.length / size }, (_, i) => list.slice(i * size, (i + 1) * size));

/** @type {(pass: () => unknown, keys: number) => number} */
function nanosecondsForAKey(pass, keys) {
  const start = performance.now();
  pass();
  return ((performance.now() - start) * 1e6) / keys;
}

/** @type {(call: (argument: any) => unknown, keys: unknown[], size: number) => number[]} */
function timeRounds(call, keys, size) {
  const passes = chunks(keys, PASS_KEYS).map((part) => (size ? chunks(part, size) : part));
  const current = [...passes[0]];
  const loop = keyByKey(current, call);
  const round = () =>
    median(
      passes.map((pass) => Object.assign(current, pass) && nanosecondsForAKey(loop, PASS_KEYS)),
    );
  round(); // This one warms the JIT.
  return Array.from({ length: ROUNDS }, round);
}

const [integers, uuids] = [keySet("integers").map(Number), keySet("uuids")];
const date = (/** @type {number} */ number) => new Date((number % 20_000) * DAY_MILLISECONDS);
const emails = keySet("emails");

/** Each kind's key at an index. @type {Record<string, (index: number) => unknown>} */
const KINDS = {
  text: (index) => emails[index],
  bytes: (index) => Buffer.from(emails[index]),
  integer: (index) => integers[index],
  BigInt: (index) => BigInt(integers[index]),
  "UUID as text": (index) => uuids[index],
  date: (index) => date(integers[index]),
  timestamp: (index) => new Date(Math.floor(integers[index] / 1000)),
  "UUID and date": (index) => [uuids[index], date(integers[index])],
};

const rows = [];
for (const [kind, keyAt] of Object.entries(KINDS)) {
  const keys = Array.from({ length: KEY_COUNT }, (_, index) => keyAt(index));
  // Text has every row in full. To save time, the other kinds have a million only for `node_many`.
  const isText = kind === "text";
  const few = keys.slice(0, FEWEST_KEYS);
  for (const [call, run] of Object.entries(SINGLE_CALLS)) {
    // An explanation takes as long as a hundred lookups.
    const ns = timeRounds(run, call === "explain" ? few.slice(0, PASS_KEYS) : few, 0);
    rows.push({ call, keys: kind, size: 0, ns });
  }
  for (const [call, run] of Object.entries(BATCH_CALLS)) {
    for (const size of SMALL_SIZES) {
      rows.push({ call, keys: kind, size, ns: timeRounds(run, few, size) });
    }
    if (isText || call === "node_many") {
      const ns = [nanosecondsForAKey(() => run(keys), KEY_COUNT)];
      rows.push({ call, keys: kind, size: KEY_COUNT, ns });
    }
  }
}
console.log(JSON.stringify(rows));
