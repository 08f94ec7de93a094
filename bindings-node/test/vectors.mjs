// Asserts the vector file. It needs no module of Node's but `assert`, so that any runtime can run it.

import assert from "node:assert/strict";
import { jump, Router, shard, shardMany, xxh64 } from "shardwise";
import { range, refuses } from "./assertions.mjs";
import { checkCluster } from "./vectors-cluster.mjs";

let keyLists;

const KEY_FORMS = {
  text: (text) => text,
  hex: (hex) => Uint8Array.from(hex.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16)),
  integer: BigInt,
  utf16: (units) => String.fromCharCode(...units),
  float: Number,
  boolean: (value) => value,
  null: () => null,
  object: () => ({}),
};

function pick(table, name) {
  assert.ok(Object.hasOwn(table, name), `unknown in the vectors: ${name}`);
  return table[name];
}

function toKey(entry) {
  const [form] = Object.keys(entry).filter((field) => !["note", "source"].includes(field));
  return pick(KEY_FORMS, form)(entry[form]);
}

const keysOf = (entry) => pick(keyLists, entry.keys).map(toKey);

/** The same keys, with each integer that fits as a number. */
const narrowed = (keys) =>
  keys.map((key) =>
    typeof key === "bigint" && Number.isSafeInteger(Number(key)) ? Number(key) : key,
  );

function checkEach(items, call, expect) {
  assert.deepEqual(
    items.map((item) => call(item)),
    expect,
  );
}

function checkShards(one, many, keys, expect) {
  checkEach(keys, one, expect);
  checkEach(narrowed(keys), one, expect);
  assert.deepEqual(many(keys), Uint32Array.from(expect));
  assert.deepEqual(many(narrowed(keys), { threads: 2 }), Uint32Array.from(expect));
}

function checkRouter(router, keys, expect) {
  checkShards(router.shard.bind(router), router.shardMany.bind(router), keys, expect);
  if (!namesItsShards(router)) return;
  checkNodes(
    router,
    keys,
    expect.map((shard) => router.nodes[shard]),
  );
}

const namesItsShards = (router) => router.nodes.length > 0 && !router.toJSON().table;

/** A null among `names` is a key whose owners are all down. */
function checkNodes(router, keys, names) {
  for (const [index, key] of keys.entries()) {
    if (names[index] === null) refuses(() => router.node(key), "unavailable");
    else assert.equal(router.node(key), names[index]);
  }
  const index = names.indexOf(null);
  if (index < 0) assert.deepEqual(router.nodeMany(keys), names);
  else refuses(() => router.nodeMany(keys), "unavailable", { index });
}

const CHANGES = {
  with_nodes: (router, { argument }) => router.withNodes(argument),
  without_nodes: (router, { argument }) => router.withoutNodes(argument),
  with_down: (router, { argument }) => router.withDown(argument),
  with_shards: (router, { argument }) => router.withShards(argument),
  rebalance: (router, { argument }) => router.rebalance(argument),
};

function checkChange(router, check) {
  const changed = pick(CHANGES, check.call)(router, check);
  if (!check.keys) return assert.equal(changed.toJson(), check.expect);
  assert.equal(changed.fingerprint, check.fingerprint);
  checkRouter(changed, keysOf(check), check.expect);
}

function checkReplicaNodes(router, check, expected) {
  checkEach(keysOf(check), (key) => router.replicaNodes(key, check.count), expected);
  assert.deepEqual(router.replicaNodesMany(keysOf(check), check.count), expected.flat());
}

const CHECKS = {
  shard: (router, check) => checkRouter(router, keysOf(check), check.expect),
  node: (router, check) => checkNodes(router, keysOf(check), check.expect),
  replica_nodes: (router, check) => checkReplicaNodes(router, check, check.expect),
  members(router, { expect }) {
    const { down, liveCount, zones, weights, shares } = router;
    assert.deepEqual([down, liveCount, zones], [expect.down, expect.live_count, expect.zones]);
    assert.deepEqual([weights, shares], [expect.weights.map(Number), expect.shares.map(Number)]);
  },
  owners: (router, { shards, expect }) =>
    checkEach(shards, (shard) => router.owners(shard), expect),
  shard_of_hash: (router, { hashes, expect }) =>
    checkEach(hashes, (hash) => router.shardOfHash(BigInt(hash)), expect),
  replica_shards(router, check) {
    checkEach(keysOf(check), (key) => router.replicaShards(key, check.count), check.expect);
    const all = router.replicaShardsMany(keysOf(check), check.count);
    assert.deepEqual(all, Uint32Array.from(check.expect.flat()));
    if (!namesItsShards(router)) return;
    const names = check.expect.map((shards) => shards.map((shard) => router.nodes[shard]));
    checkReplicaNodes(router, check, names);
  },
  assign(router, check) {
    const shards = router.assign(keysOf(check), { maxLoad: check.max_load });
    assert.deepEqual(shards, Uint32Array.from(check.expect));
  },
  explain(router, check) {
    const fields = check.expect.map(({ key_hex, hashed_hex, hash, ...rest }) => ({
      pinned: false,
      ...rest,
      keyHex: key_hex,
      hashedHex: hashed_hex,
      hash: hash === null ? null : BigInt(hash),
    }));
    checkEach(keysOf(check), (key) => ({ ...router.explain(key) }), fields);
    checkEach(
      keysOf(check),
      (key) => JSON.parse(JSON.stringify(router.explain(key))),
      check.expect,
    );
  },
};

const REFUSED_CALLS = {
  ...CHANGES,
  xxh64: (_, { key }) => xxh64(toKey(key)),
  jump: (_, { hash, shards }) => jump(BigInt(hash), Number(shards)),
  shard: (router, { key, shards }) =>
    router ? router.shard(toKey(key)) : shard(toKey(key), Number(shards)),
  shard_many: (router, { keys, shards }) =>
    router ? router.shardMany(keys.map(toKey)) : shardMany(keys.map(toKey), Number(shards)),
  from_json: (_, { topology }) => Router.fromJson(topology),
  shard_of_hash: (router, { hash }) => router.shardOfHash(BigInt(hash)),
  node: (router, { key }) => router.node(toKey(key)),
  node_many: (router, { keys }) => router.nodeMany(keys.map(toKey)),
  owners: (router, { shard }) => router.owners(Number(shard)),
  replica_nodes: (router, { key, count }) => router.replicaNodes(toKey(key), Number(count)),
  replica_shards: (router, { key, count }) => router.replicaShards(toKey(key), Number(count)),
  assign: (router, { keys, max_load }) =>
    router.assign(keys.map(toKey), { maxLoad: Number(max_load) }),
};

/** JavaScript has no float 1.0 apart from the integer 1. */
function inexpressible({ key, keys = [] }) {
  return [key, ...keys].some((entry) => entry?.float && Number.isInteger(Number(entry.float)));
}

const camelCase = (name) => name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());

function checkTopology({
  note: _note,
  source: _source,
  topology,
  canonical,
  checks,
  ...properties
}) {
  const router = Router.fromJson(topology);
  assert.equal(router.toJson(), canonical);
  for (const [name, value] of Object.entries(properties)) {
    assert.deepEqual(router[camelCase(name)], value, name);
  }
  const fields = JSON.parse(canonical);
  assert.deepEqual(
    router.addresses,
    (fields.nodes ?? []).map((node) => node.address ?? null),
  );
  const inCamelCase = Object.entries(fields).map(([name, value]) => [camelCase(name), value]);
  for (const written of [fields, Object.fromEntries(inCamelCase)]) {
    assert.equal(new Router(written).toJson(), canonical);
  }
  for (const check of checks) (CHECKS[check.call] ?? checkChange)(router, check);
}

function checkRefusal(entry) {
  if (inexpressible(entry)) return;
  const call = pick(REFUSED_CALLS, entry.call);
  const router = entry.topology && entry.call !== "from_json" && Router.fromJson(entry.topology);
  refuses(() => call(router, entry), entry.error, { has: entry.message_has, index: entry.index });
}

function checkChecksum({ topology, shards, prefix, count, expect }) {
  const router = topology && Router.fromJson(topology);
  const keys = range(count, (index) => prefix + index);
  const sum = (placed) => placed.reduce((sum, shard) => (Math.imul(sum, 1000003) + shard) >>> 0, 0);
  assert.equal(sum(keys.map((key) => (router ? router.shard(key) : shard(key, shards)))), expect);
  assert.equal(sum(router ? router.shardMany(keys) : shardMany(keys, shards)), expect);
}

/** An entry is known by the first of these fields that it has, whatever its section is called. */
const ENTRIES = {
  document: (entry) => checkCluster(entry, toKey),
  error: checkRefusal,
  checks: checkTopology,
  prefix: checkChecksum,
  hashes({ hashes, shards, expect }) {
    checkEach(hashes.map(BigInt), (hash) => jump(hash, shards), expect);
    checkEach(narrowed(hashes.map(BigInt)), (hash) => jump(hash, shards), expect);
  },
  shards(entry) {
    const many = (keys, options) => shardMany(keys, entry.shards, options);
    checkShards((key) => shard(key, entry.shards), many, keysOf(entry), entry.expect);
  },
  keys: (entry) => checkEach(keysOf(entry), xxh64, entry.expect.map(BigInt)),
};

/** Each section's name, with a function that asserts it. */
export function sectionsOf({ about: _about, key_lists, ...sections }) {
  keyLists = key_lists;
  return Object.entries(sections).map(([name, entries]) => [
    name,
    () => checkSection(name, entries),
  ]);
}

function checkSection(section, entries) {
  assert.ok(entries.length > 0);
  for (const [index, entry] of entries.entries()) {
    try {
      const kind = Object.keys(ENTRIES).find((field) => field in entry);
      pick(ENTRIES, kind)(entry);
    } catch (cause) {
      throw new Error(`${section}[${index}] ${entry.note ?? ""}: ${cause.message}`, { cause });
    }
  }
}
