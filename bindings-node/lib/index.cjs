// The documentation of everything exported here is in index.d.cts.
/** @import * as api from "./index.cjs" */

const { blankShards, oneByOne, routeMany } = require("./batch.cjs");
const { BatchRoute, Cluster, Lease, Route } = require("./cluster.cjs");
const { ShardwiseError } = require("./errors.cjs");
const { ANY_COLUMNS, readKey } = require("./keys.cjs");
const { fail, native } = require("./load.cjs");
const { Router } = require("./router.cjs");

const version = native.version();
const backend = native.name;
const nativeShard = native.shard;

/** @type {typeof api.xxh64} */
function xxh64(key) {
  return native.xxh64(readKey(key, ANY_COLUMNS)) ?? fail();
}

/** @type {typeof api.jump} */
function jump(hash, shards) {
  return native.jump(hash, shards) ?? fail();
}

/**
 * The mailbox would round or wrap anything but a 32-bit integer.
 * @param {unknown} shards
 * @returns {shards is number}
 */
const fitsMailbox = (shards) => typeof shards === "number" && (shards | 0) === shards;

/** @type {typeof api.shard} */
function shard(key, shards) {
  return fitsMailbox(shards)
    ? (nativeShard(readKey(key, ANY_COLUMNS), shards) ?? fail())
    : jump(xxh64(key), shards);
}

/** @type {typeof api.shardMany} */
function shardMany(keys, shards, options) {
  const few = fitsMailbox(shards)
    ? oneByOne(keys, options, blankShards, (key) => nativeShard(readKey(key, ANY_COLUMNS), shards))
    : undefined;
  return (
    few ??
    routeMany(keys, ANY_COLUMNS, options, (batch, out, threads) =>
      native.shardBatch(batch, out, shards, threads),
    )
  );
}

// Node finds these names for `import` as well, so ESM and CommonJS share one copy of each class.
module.exports = {
  BatchRoute,
  Cluster,
  Lease,
  Route,
  Router,
  ShardwiseError,
  backend,
  jump,
  shard,
  shardMany,
  version,
  xxh64,
};
