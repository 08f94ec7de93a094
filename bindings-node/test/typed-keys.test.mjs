import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { runInNewContext } from "node:vm";
import { Cluster, Router, shard, shardMany, xxh64 } from "shardwise";
import { range, refuses } from "./support.mjs";

const vectors = JSON.parse(readFileSync(new URL("../../vectors/typed_keys.json", import.meta.url)));

const FORMS = {
  text: (text) => text,
  hex: (hex) => Buffer.from(hex, "hex"),
  integer: BigInt,
  uuid: (text) => text,
  date: (days) => new Date(days * 86_400_000),
  timestamp: ([seconds, nanoseconds]) => new Date(seconds * 1000 + nanoseconds / 1e6),
  columns: (columns) => columns.map(toKey),
};

function toKey(entry) {
  const [[form, value]] = Object.entries(entry);
  return FORMS[form](value);
}

const fitsDate = ({ timestamp = [0, 0], columns = [] }) =>
  timestamp[1] % 1e6 === 0 && columns.every(fitsDate);

test("vectors: typed keys", () => {
  const entries = vectors.filter(({ key }) => fitsDate(key));
  assert.ok(entries.length > vectors.length / 2);
  for (const entry of entries) {
    const [router, key] = [Router.fromJson(entry.topology), toKey(entry.key)];
    if (entry.error) {
      refuses(() => router.shard(key), entry.error, { has: entry.message_has });
      refuses(() => router.shardMany([key]), entry.error, { has: entry.message_has, index: 0 });
    } else {
      assert.equal(router.explain(key).keyHex, entry.key_hex);
      assert.equal(router.shard(key), entry.shard);
      assert.deepEqual([...router.shardMany([key, key])], [entry.shard, entry.shard]);
    }
  }
});

const DAY = new Date("2024-01-31");

test("every call takes a date, and an array of columns", () => {
  const router = new Router(range(500, String));
  const cluster = Cluster.fromJson(router.toJson());
  const closed = (opened) => {
    opened.close();
    return { ...opened };
  };
  const answers = (key) => [
    xxh64(key),
    shard(key, 1024),
    shard(key, 1024n),
    shardMany(["a", key, 1], 1024),
    ...["shard", "node", "explain"].map((name) => router[name](key)),
    ...["shardMany", "nodeMany", "assign"].map((name) => router[name](["a", key])),
    ...["replicaShards", "replicaNodes"].map((name) => router[name](key, 3)),
    ...["replicaShardsMany", "replicaNodesMany"].map((name) => router[name](["a", key], 3)),
    closed(cluster.route(key)),
    closed(cluster.routeMany(["a", key])),
    closed(cluster.acquire(key)),
  ];
  assert.deepEqual(answers(DAY), answers("2024-01-31"));
  assert.deepEqual(answers(["eu:west", 42, DAY]), answers("eu\\:west:42:2024-01-31"));
});

test("a date or an array may be of any class or realm", () => {
  class Day extends Date {
    getTime() {}
  }
  class Row extends Array {}
  const rows = [
    Row.of("a", new Day(DAY)),
    new Proxy(["a", DAY], {}),
    runInNewContext('["a", new Date("2024-01-31")]'),
  ];
  for (const row of rows) assert.equal(xxh64(row), xxh64("a:2024-01-31"));
});

test("a getter among the columns may route keys of its own", () => {
  const row = Object.defineProperty(["a"], 1, { get: () => shardMany([["user:123"]], 1024)[0] });
  assert.equal(xxh64(row), xxh64("a:928"));
  assert.deepEqual(shardMany(["x", row], 1024), shardMany(["x", "a:928"], 1024));
});

test("columns may be larger than any buffer so far", () => {
  const long = "k".repeat(2 ** 22);
  assert.equal(xxh64(["a", long, 1]), xxh64(`a:${long}:1`));
});

test("a column that is no key is refused by its place", () => {
  const refused = [
    [[], "at least one column"],
    [["a", null], "got null"],
    [["a", 0.5], "float in column 2"],
    [[["a"], "b"], "object in column 1"],
    [new Array(2 ** 32 - 1), "undefined"],
    [new Date(NaN), "Invalid Date"],
    [Object.create(Date.prototype), "object"],
  ];
  for (const [key, words] of refused) {
    refuses(() => shard(key, 8), "wrong_type", { has: [words] });
    refuses(() => shardMany([DAY, key], 8), "wrong_type", { has: [words], index: 1 });
  }
  refuses(() => shard(["a", "\ud83d"], 8), "invalid_text");
  refuses(() => shard(["a", 2 ** 53], 8), "integer_out_of_range");
});

test("a topology refuses columns that its key_type lacks", () => {
  const topology = { algorithm: "postgres", nodes: ["a"], key_type: "text" };
  const [router, cluster] = [new Router(topology), Cluster.fromJson(JSON.stringify(topology))];
  const [row, has] = [["a", "b"], ["one column, unless key_type lists more"]];
  for (const call of ["shard", "node", "explain", "replicaShards", "replicaNodes"]) {
    refuses(() => router[call](row, 1), "wrong_type", { has });
  }
  for (const call of ["shardMany", "nodeMany"]) {
    refuses(() => router[call]([["a"], row]), "wrong_type", { has, index: 1 });
  }
  refuses(() => router.replicaNodesMany([row], 1), "wrong_type", { has, index: 0 });
  refuses(() => cluster.route(row), "wrong_type", { has });
  refuses(() => cluster.acquire(row), "wrong_type", { has });
  refuses(() => cluster.routeMany([row]), "wrong_type", { has, index: 0 });
  cluster.update(JSON.stringify({ ...topology, key_type: ["text", "text"], epoch: 2 }));
  assert.deepEqual(cluster.route(row).read, ["a"]);
});
