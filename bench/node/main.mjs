// Times Shardwise beside Node's own libraries, and prints the results as JSON.

import assert from "node:assert/strict";
import { xxh64 } from "@node-rs/xxhash";
import HashRing from "hashring";
import xxhashWasm from "xxhash-wasm";
import { Router, shard, shardMany } from "../../bindings-node/lib/index.cjs";
import { native } from "../../bindings-node/lib/load.cjs";
import { joinOnly, spreadOnly } from "./crossing.mjs";
import { heapBytes, keyByKey, keys, median, time } from "./harness.mjs";
import { jumpByBigInt, jumpFromNpm, jumpInTypedArray } from "./jumps.mjs";
import manifest from "./package.json" with { type: "json" };
import { measureScale } from "./scale.mjs";

/** @import { Addon } from "../../bindings-node/lib/backend/interface.cjs" */
/** @import { Pass } from "./harness.mjs" */

/**
 * @typedef {object} Entry
 * @property {string} job
 * @property {string} mode
 * @property {Pass} pass
 * @property {number | null} target
 * @property {boolean} [placesDifferently]
 */

const SHARDS = 1024;
const ONE = "a key at a time";

/** @param {keyof typeof manifest.dependencies} name */
const versioned = (name) => `${name} ${manifest.dependencies[name]}`;

/**
 * One row for each entry, against the fastest of the peers. A peer's batch is its loop.
 * @param {Entry[]} entries
 * @param {[name: string, pass: Pass][]} peers
 */
async function compare(entries, peers) {
  const alike = entries.filter((entry) => !entry.placesDifferently).map(({ pass }) => pass);
  const peerPasses = peers.map(([, pass]) => pass);
  const [expected, ...others] = [...peerPasses, ...alike].map((pass) => Array.from(pass()));
  for (const placed of others) assert.deepEqual(placed, expected);

  const times = await time([...entries.map(({ pass }) => pass), ...peerPasses]);
  const [fastest] = peers
    .map(([peer], index) => ({ peer, peer_ns: times[entries.length + index] }))
    .sort((left, right) => median(left.peer_ns) - median(right.peer_ns));
  return entries.map(({ job, mode, target }, index) => {
    return { job, mode, ...fastest, ours_ns: times[index], target };
  });
}

/** @param {Pass} oneByOne */
async function jumpRows(oneByOne) {
  const { h64 } = await xxhashWasm();
  const job = "jump, 1,024 shards";
  const into = new Uint32Array(keys.length);
  const [wasm, rs] = [versioned("xxhash-wasm"), versioned("@node-rs/xxhash")];
  const tuned = await compare(
    [
      { job, mode: ONE, pass: oneByOne, target: 3 },
      { job, mode: "batch", pass: () => shardMany(keys, SHARDS), target: 8 },
      {
        job,
        mode: "batch, into a reused array",
        pass: () => shardMany(keys, SHARDS, { into }),
        target: 8,
      },
    ],
    [
      [`${wasm} + a typed-array Jump`, keyByKey((key) => jumpInTypedArray(h64(key), SHARDS))],
      [`${wasm} + a BigInt Jump`, keyByKey((key) => jumpByBigInt(h64(key), SHARDS))],
      [`${rs} + a BigInt Jump`, keyByKey((key) => jumpByBigInt(xxh64(key), SHARDS))],
    ],
  );
  const name = `${wasm} + ${versioned("@subspace/jump-consistent-hash")}`;
  const published = await compare(
    [{ job: `${job}, against npm's Jump`, mode: ONE, pass: oneByOne, target: null }],
    [[name, keyByKey((key) => jumpFromNpm(h64(key), SHARDS))]],
  );
  return [...tuned, ...published];
}

function ringRows() {
  const nodes = Array.from({ length: 50 }, (_, index) => `10.0.0.${index + 1}:11211`);
  const ring = new Router(nodes, { algorithm: "ring", points: 160 });
  const dropIn = new Router(nodes, { algorithm: "node-hashring" });
  const peer = new HashRing(nodes);
  const [job, dropInJob] = ["ring, 50 nodes", "node-hashring drop-in, 50 nodes"];
  return compare(
    [
      {
        job,
        mode: ONE,
        pass: keyByKey((key) => ring.node(key)),
        target: 20,
        placesDifferently: true,
      },
      { job, mode: "batch", pass: () => ring.nodeMany(keys), target: 50, placesDifferently: true },
      { job: dropInJob, mode: ONE, pass: keyByKey((key) => dropIn.node(key)), target: null },
      { job: dropInJob, mode: "batch", pass: () => dropIn.nodeMany(keys), target: null },
    ],
    // `get` without its cache, which only slows it down when no key comes twice.
    [[versioned("hashring"), keyByKey((key) => peer.ring[peer.find(peer.hashValue(key))].server)]],
  );
}

const oneByOne = keyByKey((key) => shard(key, SHARDS));
const rows = [...(await jumpRows(oneByOne)), ...(await ringRows())];
const addon = /** @type {Addon} */ (/** @type {unknown} */ (native));
const floors = await time([keyByKey(addon.emptyCall), spreadOnly, joinOnly]);
const [emptyCall, spreading, joining] = floors.map(median);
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
    { what: "ns a key only to copy the strings out, as batches do", value: spreading.toFixed(1) },
    { what: "ns a key only to join the strings and copy them out", value: joining.toFixed(1) },
  ],
  // Last, as its keys burden the collector.
  scale: await measureScale(),
};
console.log(JSON.stringify(report, null, 2));
