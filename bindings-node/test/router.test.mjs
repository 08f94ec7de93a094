import assert from "node:assert/strict";
import test from "node:test";
import { inspect } from "node:util";
import { Router, xxh64 } from "shardwise";
import { range, refuses } from "./support.mjs";

const ring = (nodes) => new Router(nodes, { algorithm: "ring" });

test("the constructor writes every field of a topology", () => {
  const nodes = ["a", "b", { name: "c", weight: 2.5, zone: "eu-1", tokens: undefined }];
  const options = { algorithm: "ring", points: 512n, hashTags: true, down: new Set(["b"]) };
  const canonical =
    '{"version":1,"algorithm":"ring","nodes":["a","b",{"name":"c","weight":2.5,"zone":"eu-1"}],' +
    '"points":512,"hash_tags":true,"down":["b"]}';
  assert.equal(new Router(nodes, options).toJson(), canonical);
  assert.equal(
    new Router({ nodes: nodes.values(), shards: undefined, ...options }).toJson(),
    canonical,
  );
  assert.equal(Router.fromJson(Buffer.from(`\ufeff${canonical}\r\n`)).toJson(), canonical);
  assert.equal(JSON.stringify(Router.fromJson(canonical)), canonical);
});

test("any option is passed on, in camel case or as JSON spells it", () => {
  const kafka = { algorithm: "kafka", shards: 12 };
  assert.equal(new Router({ ...kafka, keyType: "int64" }).shard(123), 9);
  assert.equal(new Router({ ...kafka, key_type: "int64", $schema: "x" }).shard(123), 9);
  assert.equal(
    new Router({ shards: 1024, stripPrefix: "x", addPrefix: "user:" }).shard("x123"),
    928,
  );
  refuses(() => new Router(["a"], { keyType: "int64" }), "invalid_topology", {
    has: ["rendezvous", "key_type"],
  });
});

test("bounds are written as keys are, and keep every digit", () => {
  const range = (keyType, bound) =>
    new Router({ algorithm: "range", shards: 2, keyType, bounds: [bound] });
  const written = (router) => JSON.parse(router.toJson()).bounds;
  assert.deepEqual(written(range("int64", 2n ** 53n + 1n)), ["9007199254740993"]);
  assert.deepEqual(written(range(["int64", "date"], [2n ** 53n + 1n, new Date("2024-01-31")])), [
    "9007199254740993:2024-01-31",
  ]);
  refuses(() => range("int64", 2 ** 60), "invalid_topology", { has: ["bounds", "BigInt"] });
});

test("addresses go with nodes, and move no key", () => {
  const router = ring([{ name: "b", address: "10.0.0.2:6379" }, "a"]);
  assert.deepEqual(router.nodes, ["a", "b"]);
  assert.deepEqual(router.addresses, [null, "10.0.0.2:6379"]);
  assert.throws(() => router.addresses.push("c"), TypeError);
  assert.deepEqual(router.nodeMany(range(100)), ring(["a", "b"]).nodeMany(range(100)));
  assert.deepEqual(new Router({ shards: 4 }).addresses, []);
});

test("nothing in a topology is dropped, rounded or replaced on its way to the core", () => {
  const cases = [
    [() => new Router({ shards: NaN }), "invalid_shard_count", "NaN"],
    [() => new Router({ shards: 2n ** 32n + 5n }), "invalid_shard_count", "4294967301"],
    [() => ring([{ name: "a", weight: Infinity }]), "invalid_topology", "weight"],
    [() => ring([{ name: "a", weight: () => 2 }]), "invalid_topology", "weight"],
    [() => ring([{ name: "a", tokens: [2 ** 60] }]), "invalid_topology", "BigInt"],
    [() => ring([{ name: "a", tokens: [2n ** 64n] }]), "invalid_topology", "tokens"],
    [() => ring(["a", undefined]), "invalid_topology", "nodes"],
    [() => ring(["a\ud83d"]), "invalid_text", "surrogate"],
    [() => Router.fromJson('{"nodes":["a\ud83d"]}'), "invalid_text", "surrogate"],
    [() => new Router(["a"], { hashtags: true }), "invalid_topology", "hashtags"],
    [
      () => new Router(["a"], { hashTags: true, hash_tags: false }),
      "invalid_topology",
      "hash_tags",
    ],
    [() => new Router(["a"], { nodes: ["b"] }), "invalid_topology", "nodes"],
    [() => new Router(1024), "wrong_type", "number"],
    [() => new Router("abc"), "wrong_type", "string"],
    [() => new Router(["a"], "ring"), "wrong_type", "options"],
    [() => Router.fromJson({ shards: 4 }), "wrong_type", "JSON"],
    [() => ring(["a"]).withNodes("bc"), "wrong_type", "nodes"],
  ];
  for (const [call, code, part] of cases) refuses(call, code, { has: [part] });
});

test("tokens keep all 64 bits, and both ends of the ring go to the lowest point", () => {
  const last = 2n ** 64n - 2n;
  const router = ring([
    { name: "a", tokens: BigUint64Array.of(last) },
    { name: "b", tokens: [15, String(last - 1n)] },
  ]);
  const hashes = [0, last - 1n, last, last + 1n];
  assert.deepEqual(
    hashes.map((hash) => router.shardOfHash(hash)),
    [1, 1, 0, 1],
  );
});

test("routers are equal when their topologies are, however they were reached", () => {
  const router = ring(["a", "b", "c"]);
  for (const same of [
    ring(["c", "a", "b"]),
    ring(["c", "d"]).withNodes(["b", "a"]).withoutNodes(["d"]),
  ]) {
    assert.ok(router.equals(same));
    assert.deepEqual(router, same);
  }
  for (const other of [router.withDown(["a"]), { ...router }, router.toJson(), null]) {
    assert.ok(!router.equals(other));
    assert.notDeepEqual(router, other);
  }
});

test("removing either of two nodes that share a point equals a fresh build", () => {
  const [a, b] = ["a", "b"].map((name) => ({ name, tokens: [7] }));
  assert.ok(
    ring([a, b])
      .withoutNodes(["a"])
      .equals(ring([b])),
  );
  assert.equal(ring([a, b]).withoutNodes(["b"]).node("key"), "a");
});

test("a router cannot be changed, and makes its names once", () => {
  const router = ring(["a", "b"]);
  assert.throws(() => Object.assign(router, { shardCount: 9 }), TypeError);
  assert.throws(() => router.nodes.push("c"), TypeError);
  assert.equal(router.nodes, router.nodes);
});

test("a router and an explanation are readable", () => {
  const router = new Router({ shards: 1024 });
  for (const text of [String(router), inspect(router)]) assert.match(text, /jump.*1,?024/s);
  const explanation = router.explain("user:123");
  assert.equal(explanation.hash, xxh64("user:123"));
  assert.match(String(explanation), /12838382303697200627/);
});

test("a topology given as a count has no names", () => {
  const router = new Router({ shards: 4 });
  refuses(() => router.nodeMany([]), "unsupported");
  refuses(() => router.replicaNodes("a", 1), "unsupported");
});

test("what cannot be routed is refused", () => {
  refuses(() => ring(["a", "b", "a"]), "invalid_topology", { has: ['"a"'] });
  refuses(() => ring([]), "invalid_topology");
  refuses(() => new Router(["a"], { down: ["a"] }), "invalid_topology");
  refuses(() => ring(["a", "b"]).replicaNodes("key", 3), "invalid_replica_count");
  refuses(() => ring(["a"]).assign(["key"], { maxLoad: 0.9 }), "invalid_max_load");
  refuses(() => Router.fromJson(" ".repeat(2 ** 26 + 1)), "limit_exceeded");
});

test("assign bounds the load of the whole batch, at 1.25 by default", () => {
  assert.deepEqual([...ring(["a"]).assign(["key"], { maxLoad: 1 })], [0]);
  const router = new Router(["a", "b", "c", "d"], { algorithm: "ring", points: 1 });
  const shards = router.assign(range(20_000));
  const loads = range(4, (shard) => shards.filter((placed) => placed === shard).length);
  assert.equal(Math.max(...loads), 6250);
});

test("a method refuses another object as its router", () => {
  assert.throws(() => Router.prototype.shard.call({ id: 0 }, "a"), TypeError);
});
