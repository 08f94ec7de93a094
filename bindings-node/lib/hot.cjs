// The calls that are made once a key. src/hot.rs says why numbers go through a mailbox.

const { native } = require("./load.cjs");

const hot = native.hotFunctions();
const { shard: nativeShard, routerShard: nativeRouterShard } = hot;
const mailbox = new Int32Array(hot.mailbox);
const ARGUMENT = 0;
const RESULT = 1;

/**
 * @param {unknown} key
 * @param {unknown} shards
 */
function shard(key, shards) {
  // The mailbox would round or wrap anything but a 32-bit integer.
  if (typeof shards !== "number" || (shards | 0) !== shards) {
    return native.jump(native.xxh64(key), shards);
  }
  mailbox[ARGUMENT] = shards;
  nativeShard(key);
  return mailbox[RESULT];
}

/**
 * @param {import("./native.cjs").Handle} handle
 * @param {unknown} key
 */
function routerShard(handle, key) {
  mailbox[ARGUMENT] = handle.id;
  nativeRouterShard(key);
  return mailbox[RESULT];
}

/**
 * Adds at most `native.CHUNK` keys to the open batch, and returns how many are waiting in it.
 * @param {unknown[]} keys
 */
function collect(keys) {
  hot.collect.apply(undefined, keys);
  return mailbox[RESULT];
}

module.exports = { collect, routerShard, shard };
