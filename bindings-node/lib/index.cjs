// The documentation of everything exported here is in index.d.cts.

const { routeMany } = require("./batch.cjs");
const { ShardwiseError } = require("./errors.cjs");
const { shard } = require("./hot.cjs");
const { native } = require("./load.cjs");
const { Router } = require("./router.cjs");

const { jump, xxh64 } = native;
const version = native.version();

/**
 * @param {unknown} keys
 * @param {unknown} shards
 * @param {unknown} [options]
 */
function shardMany(keys, shards, options) {
  return routeMany(keys, options, (threads, out) => native.shardBatch(shards, threads, out));
}

// Node finds these names for `import` as well, so ESM and CommonJS share one copy of each class.
module.exports = { Router, ShardwiseError, jump, shard, shardMany, version, xxh64 };
