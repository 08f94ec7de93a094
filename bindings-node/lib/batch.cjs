/** @import { Batch, ClusterId } from "./backend/interface.cjs" */

const { readOptions, toArray, wrongType } = require("./arguments.cjs");
const { createError } = require("./errors.cjs");
const { readKey } = require("./keys.cjs");
const { blankList, named } = require("./lists.cjs");
const { fail, native } = require("./load.cjs");
const { isUint32Array } = require("./types.cjs");

const KEYS_PER_CALL = 256;
// Up to this many keys, single lookups cost less than opening, filling, routing and closing a batch.
const FEW_KEYS = 32;
// Joining longer strings would save little, and could pass the limit on a string's length.
const MOST_JOINED_UNITS = 2 ** 17;
// One thread routes keys while they are still in its cache; several need enough to be worth starting.
const GROUP_FOR_ONE_THREAD = 2 ** 12;
const GROUP_PER_THREAD = 2 ** 17;
const LARGEST_GROUP = 2 ** 20;

// Making a typed array for Node-API takes as long as routing twenty keys. So a small batch's results
// are written here and copied, with no caller's code run in between.
const { scratch } = native;
const fewRouteWords = new Uint32Array(2 ** 12);
const ends = new Uint32Array(KEYS_PER_CALL);
const bytesOfEnds = new Uint8Array(ends.buffer);

/**
 * Routes an array of a few keys by single lookups. It gives `undefined` for any other batch, and if a
 * lookup fails, since the error must be a batch's.
 * @template {unknown[] | Uint32Array} Results
 * @param {unknown} keys
 * @param {unknown} options
 * @param {(count: number) => Results} makeResults
 * @param {(key: unknown) => Results[number] | undefined} lookUp
 */
function oneByOne(keys, options, makeResults, lookUp) {
  if (options !== undefined || !Array.isArray(keys)) return undefined;
  const count = lengthOf(keys);
  if (count === 0 || count > FEW_KEYS) return undefined;
  const results = makeResults(count);
  for (let i = 0; i < count; i++) {
    const result = lookUp(keys[i]);
    if (result === undefined) return undefined;
    results[i] = result;
  }
  return results;
}

/** @param {number} count */
const blankShards = (count) => new Uint32Array(count);

/**
 * Copies the keys to the native side, and calls `route` after every `group` of them and at the end.
 * @param {unknown} keys
 * @param {number} keyColumns
 * @param {number} group
 * @param {(batch: Batch, out: Uint32Array) => number | undefined} route a native call
 * @param {string[]} [names] if given, the result has these in the place of their indexes
 * @param {unknown} [into]
 * @param {number} [width] the results for each key
 * @returns {any}
 */
function inGroups(keys, keyColumns, group, route, names, into, width = 1) {
  const list = toArray("keys", keys);
  const count = lengthOf(list);
  const total = count * width;
  const out = roomFor(total, into);
  const batch = native.openBatch();
  try {
    let routed = 0;
    do {
      const end = Math.min(routed + group, count);
      if (!addKeys(batch, list, keyColumns, routed, end)) {
        // An earlier key may be unavailable. Its error then replaces this one.
        route(batch, out);
        fail();
      }
      routed = route(batch, out) ?? fail();
    } while (routed < count);
  } finally {
    native.closeBatch(batch);
  }
  if (names) return named(names, out, total);
  if (out === scratch) return out.slice(0, total);
  // Not `subarray`, which would call a subclass's constructor.
  return out.length === total ? out : new Uint32Array(out.buffer, out.byteOffset, total);
}

/** @param {unknown[]} list */
function lengthOf(list) {
  const count = list.length;
  // A proxy can give any length.
  if (typeof count !== "number" || count !== count >>> 0) {
    throw createError("wrong_type", "the length of keys is not one that an array can have");
  }
  return count;
}

/**
 * Copies some keys to the native side, and says whether all were taken.
 * @type {(batch: Batch, list: unknown[], keyColumns: number, start: number, end: number) => boolean}
 */
function addKeys(batch, list, keyColumns, start, end) {
  const args = blankList(2 + Math.min(end - start, KEYS_PER_CALL));
  for (let next = start; next < end; next += KEYS_PER_CALL) {
    const size = Math.min(end - next, KEYS_PER_CALL);
    args[0] = batch;
    args[1] = size;
    // All are read before any is joined, since a getter may run a batch that writes to `ends`.
    for (let i = 0; i < size; i++) args[2 + i] = readKey(list[next + i], keyColumns);
    const text = joined(args, 2, size);
    const added =
      text === undefined
        ? Reflect.apply(native.addKeys, undefined, args)
        : native.addJoinedKeys(batch, size, text, bytesOfEnds);
    if (added === undefined) return false;
  }
  return true;
}

/**
 * The keys as one string, if all are strings, with `ends` filled. V8 copies one long string out much
 * faster than many short ones.
 * @type {(keys: unknown[], first: number, count: number) => string | undefined}
 */
function joined(keys, first, count) {
  let text = "";
  let end = 0;
  for (let i = 0; i < count; i++) {
    const key = keys[first + i];
    if (typeof key !== "string") return undefined;
    end += key.length;
    if (end > MOST_JOINED_UNITS) return undefined;
    text += key;
    ends[i] = end;
  }
  return text;
}

/**
 * Opens a cluster's route for the keys. Its words last until the next such call.
 * @type {(cluster: ClusterId, keys: unknown, keyColumns: number, replicas: unknown) => [Uint32Array, number]} and their count
 */
function openBatchRoute(cluster, keys, keyColumns, replicas) {
  const list = toArray("keys", keys);
  const count = lengthOf(list);
  const batch = native.openBatch(cluster);
  /** @type {Uint32Array} */
  let words = fewRouteWords;
  try {
    if (!addKeys(batch, list, keyColumns, 0, count)) fail();
    const length = native.openBatchRoute(cluster, batch, replicas) ?? fail();
    let taken;
    try {
      if (length > words.length) words = roomFor(length, undefined);
    } finally {
      // If no room could be made for the words, this closes the route.
      taken = native.takeBatchRoute(cluster, words, batch);
    }
    if (taken === undefined) fail();
    return [words, length];
  } finally {
    native.closeBatch(batch);
  }
}

/** @type {(count: number, into: unknown) => Uint32Array} */
function roomFor(count, into) {
  if (into !== undefined) {
    if (!isUint32Array(into)) throw wrongType("into", "a Uint32Array", into);
    if (into.length >= count) return into;
  }
  if (count <= scratch.length) return scratch;
  try {
    return new Uint32Array(count);
  } catch (error) {
    // The end of the stack gives a RangeError too, and compiling a regular expression there fails.
    const causes = ["allocation failed", "typed array length"];
    if (!causes.some((cause) => String(error).includes(cause))) throw error;
    throw createError("out_of_memory", `no memory for ${count} shards`);
  }
}

/**
 * @param {unknown} keys
 * @param {number} keyColumns
 * @param {unknown} options
 * @param {(batch: Batch, out: Uint32Array, threads: unknown) => number | undefined} route
 * @param {string[]} [names]
 */
function routeMany(keys, keyColumns, options, route, names) {
  const { threads = 1, into } = readOptions(options, ["threads", "into"]);
  const group =
    typeof threads === "number" && threads >= 2
      ? Math.min(Math.floor(threads) * GROUP_PER_THREAD, LARGEST_GROUP)
      : GROUP_FOR_ONE_THREAD;
  return inGroups(keys, keyColumns, group, (batch, out) => route(batch, out, threads), names, into);
}

/**
 * @param {unknown} keys
 * @param {number} keyColumns
 * @param {unknown} count
 * @param {(batch: Batch, out: Uint32Array) => number | undefined} route
 * @param {string[]} [names]
 */
function replicasMany(keys, keyColumns, count, route, names) {
  // A bad count is refused before memory is taken for it.
  inGroups([], keyColumns, 1, route);
  return inGroups(keys, keyColumns, GROUP_FOR_ONE_THREAD, route, names, undefined, Number(count));
}

module.exports = {
  addKeys,
  blankShards,
  inGroups,
  oneByOne,
  openBatchRoute,
  replicasMany,
  routeMany,
};
