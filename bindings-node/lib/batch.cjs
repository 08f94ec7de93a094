const { option, toArray } = require("./arguments.cjs");
const { collectRange } = require("./collect.cjs");
const { createError } = require("./errors.cjs");
const { native } = require("./load.cjs");

// One thread routes keys while they are still in its cache; several need enough to be worth starting.
const GROUP_FOR_ONE_THREAD = 2 ** 12;
const GROUP_PER_THREAD = 2 ** 15;
const LARGEST_GROUP = 2 ** 20;

/**
 * Copies the keys to the native side, and calls `route` after every `group` of them and at the end.
 * @param {unknown} keys
 * @param {number} group
 * @param {(out: Uint32Array) => void} route
 */
function inGroups(keys, group, route) {
  const list = toArray("keys", keys);
  const shards = allocate(list.length);
  const count = shards.length;
  const batch = native.openBatch();
  try {
    let next = 0;
    do {
      const [first, last] = [next, Math.min(next + group, count)];
      if (collectRange(list, first, last) !== last - first) {
        throw createError("invalid_buffer", "the array of keys changed length during the call");
      }
      route(shards.subarray(first, last));
      next = last;
    } while (next < count);
  } finally {
    native.closeBatch(batch);
  }
  return shards;
}

/** @param {number} count */
function allocate(count) {
  try {
    return new Uint32Array(count);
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
  const given = option(options, "threads");
  const threads = given === undefined ? 1 : given;
  const group =
    typeof threads === "number" && threads >= 2
      ? Math.min(Math.floor(threads) * GROUP_PER_THREAD, LARGEST_GROUP)
      : GROUP_FOR_ONE_THREAD;
  return inGroups(keys, group, (out) => route(threads, out));
}

module.exports = { inGroups, routeMany };
