// The peer's Jump, in the two ways that V8 runs without allocating. The Jump packages on npm
// allocate a BigInt or a Long at every step. Both read a word's halves as little-endian.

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
