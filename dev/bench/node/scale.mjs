// How cost follows threads, batch size and key length.

import { Router, shard, shardMany } from "../../../bindings-node/lib/index.cjs";
import { KEY_COUNT, keySet, median, time } from "./harness.mjs";

const SHARDS = 1024;

/**
 * @param {string} job
 * @param {number} count
 * @param {(threads: number) => unknown} route
 */
async function onThreads(job, count, route) {
  const passes = [1, 2].map((threads) => () => route(threads));
  const [one_ns, two_ns] = await time(passes, count);
  return { job, one_ns, two_ns };
}

/**
 * The time of `route` for one unit, when it is given the units `size` at a time.
 * @template Piece
 * @param {number} units
 * @param {number} size
 * @param {(start: number, end: number) => Piece} cut
 * @param {(piece: Piece) => unknown} route
 */
async function inPieces(units, size, cut, route) {
  const pieces = Array.from({ length: units / size }, (_, i) => cut(i * size, (i + 1) * size));
  const pass = () => {
    for (const piece of pieces) route(piece);
  };
  return median((await time([pass], units))[0]);
}

export async function measureScale() {
  const some = keySet("emails");
  const keys = Array.from({ length: 10 * KEY_COUNT }, (_, index) => some[index % KEY_COUNT]);
  const costly = new Router(Array.from({ length: 1000 }, (_, index) => `node-${index}`));
  const into = new Uint32Array(keys.length);
  const threads = [
    await onThreads("jump, strings, into a reused array", keys.length, (threads) =>
      shardMany(keys, SHARDS, { threads, into }),
    ),
    await onThreads("rendezvous over 1,000 nodes, a million strings", some.length, (threads) =>
      costly.shardMany(some, { threads, into }),
    ),
  ];
  const batch_ns = [];
  for (const size of [1, 10, 1000, 100_000, keys.length]) {
    const units = Math.max(size, KEY_COUNT);
    batch_ns.push(
      await inPieces(units, size, keys.slice.bind(keys), (batch) =>
        shardMany(batch, SHARDS, { into }),
      ),
    );
  }
  const byte_ns = [];
  const text = Buffer.from(some.join("").slice(0, 2 ** 24));
  for (const length of [16, 2 ** 10, 2 ** 16, 2 ** 20]) {
    byte_ns.push(
      await inPieces(text.length, length, text.toString.bind(text, "utf8"), (key) =>
        shard(key, SHARDS),
      ),
    );
  }
  return { threads, batch_ns, byte_ns };
}
