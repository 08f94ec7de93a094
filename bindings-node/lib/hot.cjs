// The calls that are made once a key. src/hot.rs says why numbers go through a mailbox.

const { native } = require("./load.cjs");

const hot = native.hotFunctions();
const { shard: nativeShard, routerShard: nativeRouterShard } = hot;
const argument = new Float64Array(hot.mailbox, 0, 1);
const result = new Int32Array(hot.mailbox, 8, 1);

/**
 * @param {unknown} key
 * @param {unknown} shards
 */
function shard(key, shards) {
  // The mailbox would coerce anything else.
  if (typeof shards !== "number") return native.jump(native.xxh64(key), shards);
  argument[0] = shards;
  nativeShard(key);
  return result[0];
}

/**
 * @param {import("./native.cjs").Handle} handle
 * @param {unknown} key
 */
function routerShard(handle, key) {
  argument[0] = handle.id;
  nativeRouterShard(key);
  return result[0];
}

/**
 * Adds at most `native.CHUNK` keys to the open batch, and returns how many are waiting in it.
 * @param {unknown[]} keys
 */
function collect(keys) {
  hot.collect.apply(undefined, keys);
  return result[0];
}

module.exports = { collect, routerShard, shard };
