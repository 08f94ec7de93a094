// Times Shardwise beside Node's own libraries, and prints the results as JSON.

import assert from "node:assert/strict";
import { xxh64 } from "@node-rs/xxhash";
import HashRing from "hashring";
import xxhashWasm from "xxhash-wasm";
import { Router, shard, shardMany } from "../../../bindings-node/lib/index.cjs";
import { native } from "../../../bindings-node/lib/load.cjs";
import { copyOnly } from "./crossing.mjs";
import { heapBytes, keyByKey, keySet, median, time } from "./harness.mjs";
import { jumpByBigInt, jumpFromNpm, jumpInTypedArray } from "./jumps.mjs";
import manifest from "./package.json" with { type: "json" };
import { measureScale } from "./scale.mjs";

/** @import { Addon } from "../../../bindings-node/lib/backend/interface.cjs" */
/** @import { Pass } from "./harness.mjs" */

/**
 * @typedef {object} Entry
 * @property {string} job
 * @property {string} mode
 * @property {Pass} pass
 * @property {boolean} [placesDifferently]
 */

const emails = keySet("emails");
const { h64 } = await xxhashWasm();
const ONE = "a key at a time";

/** @param {keyof typeof manifest.dependencies} name */
const versioned = (name) => `${name} ${manifest.dependencies[name]}`;

/**
 * One row for each entry, against the fastest of the peers. A peer's batch is its loop.
 * @param {string} keys the name of their set
 * @param {Entry[]} entries
 * @param {[name: string, pass: Pass][]} peers
 */
async function compare(keys, entries, peers) {
  const alike = entries.filter((entry) => !entry.placesDifferently).map(({ pass }) => pass);
  const peerPasses = peers.map(([, pass]) => pass);
  const [expected, ...others] = [...peerPasses, ...alike].map((pass) => Array.from(pass()));
  for (const placed of others) assert.deepEqual(placed, expected);

  const times = await time([...entries.map(({ pass }) => pass), ...peerPasses]);
  const [fastest] = peers
    .map(([peer], index) => ({ peer, peer_ns: times[entries.length + index] }))
    .sort((left, right) => median(left.peer_ns) - median(right.peer_ns));
  return entries.map(({ job, mode }, index) => {
    return { job, keys, mode, ...fastest, ours_ns: times[index] };
  });
}

const [wasm, rs] = [versioned("xxhash-wasm"), versioned("@node-rs/xxhash")];

/** @type {(set: string, shards: number) => ReturnType<typeof compare>} */
function jumpRows(set, shards) {
  const job = `jump, ${shards.toLocaleString("en")} shards`;
  /** @type {(string | number)[]} */
  const keys = set === "integers" ? keySet(set).map(Number) : keySet(set);
  const into = new Uint32Array(keys.length);
  /** @type {(route: (text: string) => number) => Pass} */
  const onText = (route) =>
    keyByKey(keys, set === "integers" ? (key) => route(`${key}`) : /** @type {any} */ (route));
  /** @type {[string, Pass][]} */
  const peers = [
    [`${wasm} + a typed-array Jump`, onText((key) => jumpInTypedArray(h64(key), shards))],
    [`${wasm} + a BigInt Jump`, onText((key) => jumpByBigInt(h64(key), shards))],
    [`${rs} + a BigInt Jump`, onText((key) => jumpByBigInt(xxh64(key), shards))],
  ];
  return compare(
    set,
    [
      { job, mode: ONE, pass: keyByKey(keys, (key) => shard(key, shards)) },
      { job, mode: "batch", pass: () => shardMany(keys, shards) },
      { job, mode: "batch, into a reused array", pass: () => shardMany(keys, shards, { into }) },
    ],
    peers,
  );
}

/** @param {Pass} pass */
function npmRows(pass) {
  const name = `${wasm} + ${versioned("@subspace/jump-consistent-hash")}`;
  return compare(
    "emails",
    [{ job: "jump, 1,024 shards, against npm's Jump", mode: ONE, pass }],
    [[name, keyByKey(emails, (key) => jumpFromNpm(h64(key), 1024))]],
  );
}

function ringRows() {
  const nodes = Array.from({ length: 50 }, (_, index) => `10.0.0.${index + 1}:11211`);
  const ring = new Router(nodes, { algorithm: "ring", points: 160 });
  const dropIn = new Router(nodes, { algorithm: "node-hashring" });
  const peer = new HashRing(nodes);
  const [job, dropInJob] = ["ring, 50 nodes", "node-hashring drop-in, 50 nodes"];
  return compare(
    "emails",
    [
      { job, mode: ONE, pass: keyByKey(emails, (key) => ring.node(key)), placesDifferently: true },
      { job, mode: "batch", pass: () => ring.nodeMany(emails), placesDifferently: true },
      { job: dropInJob, mode: ONE, pass: keyByKey(emails, (key) => dropIn.node(key)) },
      { job: dropInJob, mode: "batch", pass: () => dropIn.nodeMany(emails) },
    ],
    // `get` without its cache, which only slows it down when no key comes twice.
    [
      [
        versioned("hashring"),
        keyByKey(emails, (key) => peer.ring[peer.find(peer.hashValue(key))].server),
      ],
    ],
  );
}

const rows = [];
for (const set of ["users", "uuids", "emails", "paths"]) {
  rows.push(...(await jumpRows(set, 1024)), ...(await jumpRows(set, 16)));
}
const oneByOne = keyByKey(emails, (key) => shard(key, 1024));
rows.push(
  ...(await jumpRows("integers", 1024)),
  ...(await npmRows(oneByOne)),
  ...(await ringRows()),
);
const addon = /** @type {Addon} */ (/** @type {unknown} */ (native));
const floors = await time([keyByKey(emails, addon.emptyCall), () => copyOnly(emails)]);
const [emptyCall, copying] = floors.map(median);
const report = {
  language: "Node",
  harness: versioned("mitata"),
  runtime: `Node.js ${process.versions.node}`,
  empty_call_ns: emptyCall,
  rows,
  facts: [
    {
      what: "JavaScript heap bytes allocated by a single-key lookup",
      value: (await heapBytes(oneByOne)).toFixed(1),
    },
    { what: "ns a key only to copy the strings out, as batches do", value: copying.toFixed(1) },
  ],
  // Last, as its keys burden the collector.
  scale: await measureScale(),
};
console.log(JSON.stringify(report, null, 2));
