// Copies keys into the open batch. Reading a string costs Node-API more than joining it costs V8,
// so strings cross joined into one; other keys cross as the arguments of one call.

const { collect } = require("./hot.cjs");
const { native } = require("./load.cjs");

const JOINED_KEYS = 1024;
const JOINED_UNITS = 2 ** 16;
/** After a shorter run of strings, the keys are taken to be of mixed kinds. */
const SHORTEST_RUN = 32;

/** Absent while in use, since a getter among the keys can run a batch of its own. */
let spareEnds = /** @type {Uint32Array | undefined} */ (undefined);

/**
 * Copies the keys from `start` up to `end`, and returns how many there turned out to be.
 * @param {unknown[]} keys
 * @param {number} start
 * @param {number} end
 */
function collectRange(keys, start, end) {
  const ends = spareEnds ?? new Uint32Array(JOINED_KEYS);
  spareEnds = undefined;
  let [next, waiting] = [start, 0];
  while (next < end) {
    const joined = collectStrings(keys, next, Math.min(end - next, JOINED_KEYS), ends);
    next += joined;
    waiting += joined;
    if (joined < SHORTEST_RUN && next < end) {
      const stop = Math.min(next + native.CHUNK, end);
      waiting = collect(keys.slice(next, stop));
      next = stop;
    }
  }
  spareEnds = ends;
  return waiting;
}

/**
 * Copies the leading strings of the `most` keys from `start` on, and returns how many.
 * @param {unknown[]} keys
 * @param {number} start
 * @param {number} most
 * @param {Uint32Array} ends
 */
function collectStrings(keys, start, most, ends) {
  let text = "";
  let length = 0;
  let count = 0;
  for (; count < most; count++) {
    const key = keys[start + count];
    if (typeof key !== "string") break;
    length += key.length;
    if (length > JOINED_UNITS) break;
    text += key;
    ends[count] = length;
  }
  if (count > 0) native.collectJoined(text, ends, count);
  return count;
}

module.exports = { collectRange };
