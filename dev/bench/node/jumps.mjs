// The peer's Jump: in the two ways that V8 runs without allocating, which read a word's halves as
// little-endian, and from the fastest package on npm, which allocates at every step.

import published from "@subspace/jump-consistent-hash";

const state = new BigUint64Array(1);
const halves = new Int32Array(state.buffer);

/**
 * V8 compiles BigInt arithmetic inside `asUintN(64, …)` to machine words.
 * @param {bigint} hash
 * @param {number} shards
 */
export function jumpByBigInt(hash, shards) {
  let word = hash;
  let shard = 0;
  let next = 0;
  while (next < shards) {
    shard = next;
    word = BigInt.asUintN(64, word * 2862933555777941757n + 1n);
    state[0] = word;
    next = Math.floor((shard + 1) * (2 ** 31 / ((halves[1] >>> 1) + 1)));
  }
  return shard;
}

/**
 * @param {bigint} hash
 * @param {number} shards
 */
export function jumpInTypedArray(hash, shards) {
  state[0] = hash;
  let shard = 0;
  let next = 0;
  while (next < shards) {
    shard = next;
    state[0] = state[0] * 2862933555777941757n + 1n;
    next = Math.floor((shard + 1) * (2 ** 31 / ((halves[1] >>> 1) + 1)));
  }
  return shard;
}

const bytes = Buffer.alloc(8);

/**
 * @param {bigint} hash
 * @param {number} shards
 */
export function jumpFromNpm(hash, shards) {
  bytes.writeBigUInt64BE(hash);
  return published.jumpConsistentHash(bytes, shards);
}
