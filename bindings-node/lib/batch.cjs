const { isSharedArrayBuffer, isUint32Array } = require("node:util").types;
const { readOptions, toArray, wrongType } = require("./arguments.cjs");
const { createError } = require("./errors.cjs");
const { collect } = require("./hot.cjs");
const { native } = require("./load.cjs");

const { CHUNK } = native;
// One thread routes keys while they are still in its cache; several need enough to be worth starting.
const GROUP_FOR_ONE_THREAD = 2 ** 12;
const GROUP_PER_THREAD = 2 ** 17;
const LARGEST_GROUP = 2 ** 20;

// V8 keeps an array this small in its own heap, and moving it out for Node-API costs more than the
// whole batch. So such a batch is written here and copied, with no caller's code run in between.
const fewShards = new Uint32Array(16);

/**
 * Copies the keys to the native side, and calls `route` after every `group` of them and at the end.
 * @param {unknown} keys
 * @param {number} group
 * @param {(out: Uint32Array) => void} route writes the group's part of `out`
 * @param {unknown} [into]
 */
function inGroups(keys, group, route, into) {
  const list = toArray("keys", keys);
  const count = list.length;
  const out = roomFor(count, into);
  const batch = native.openBatch();
  try {
    let next = 0;
    do {
      const [first, last] = [next, Math.min(next + group, count)];
      let waiting = 0;
      while (next < last) {
        const end = Math.min(next + CHUNK, last);
        waiting = collect(list.slice(next, end));
        next = end;
      }
      if (waiting !== last - first) {
        throw createError("invalid_buffer", "the array of keys changed length during the call");
      }
      route(out);
    } while (next < count);
  } finally {
    native.closeBatch(batch);
  }
  if (out === fewShards) return out.slice(0, count);
  return out.length === count ? out : out.subarray(0, count);
}

/**
 * @param {number} count
 * @param {unknown} into
 */
function roomFor(count, into) {
  if (into !== undefined) {
    if (!isUint32Array(into) || isSharedArrayBuffer(into.buffer)) {
      throw wrongType("into", "a Uint32Array that is not shared between threads", into);
    }
    if (into.length >= count) return into;
  }
  try {
    return count <= fewShards.length ? fewShards : new Uint32Array(count);
  } catch {
    throw createError("out_of_memory", `no memory for the shards of ${count} keys`);
  }
}

/**
 * @param {unknown} keys
 * @param {unknown} options
 * @param {(threads: unknown, out: Uint32Array) => void} route
 */
function routeMany(keys, options, route) {
  const { threads = 1, into } = readOptions(options, ["threads", "into"]);
  const group =
    typeof threads === "number" && threads >= 2
      ? Math.min(Math.floor(threads) * GROUP_PER_THREAD, LARGEST_GROUP)
      : GROUP_FOR_ONE_THREAD;
  return inGroups(keys, group, (out) => route(threads, out), into);
}

module.exports = { inGroups, routeMany };
