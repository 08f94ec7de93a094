import { getHeapStatistics } from "node:v8";
import { do_not_optimize, measure } from "mitata";

/** @typedef {() => ArrayLike<unknown>} Pass routes every key once */

export const KEY_COUNT = 1_000_000;
const ROUNDS = Number(process.env.BENCH_ROUNDS);

/**
 * Distinct, 16 bytes each, and flat strings, as they come from a socket or a parser.
 * @param {number} count
 */
export function makeKeys(count) {
  return Array.from({ length: count }, (_, index) => {
    const scrambled = Math.imul(index, 0x9e3779b1) >>> 0;
    return Buffer.from(`user:${String(scrambled).padStart(11, "0")}`).toString();
  });
}

export const keys = makeKeys(KEY_COUNT);

let loops = 0;

/**
 * A pass that calls `route` for each key. Each is compiled apart, since V8 does not inline at a
 * call site that has seen several functions.
 * @param {(key: string) => unknown} route
 * @returns {Pass}
 */
export function keyByKey(route) {
  const out = new Array(KEY_COUNT).fill(route(keys[0]));
  const source = `return function loop${loops++}() {
    for (let i = 0; i < keys.length; i++) out[i] = route(keys[i]);
    return out;
  }`;
  return new Function("route", "keys", "out", source)(route, keys, out);
}

/**
 * Each pass's nanoseconds a unit, in each round.
 * @param {(() => unknown)[]} passes
 * @param {number} units the keys, or the bytes, of one pass
 */
export async function time(passes, units = KEY_COUNT) {
  const times = passes.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [side, pass] of passes.entries()) {
      const options = { min_samples: 1, min_cpu_time: 0.3e9, gc: false };
      const { p50 } = await measure(() => do_not_optimize(pass()), options);
      times[side].push(p50 / units);
    }
  }
  return times;
}

/** @param {number[]} values */
export function median(values) {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

/**
 * Bytes allocated on the JavaScript heap for each key.
 * @param {Pass} pass
 */
export async function heapBytes(pass) {
  const heap = () => getHeapStatistics().used_heap_size;
  const stats = await measure(() => do_not_optimize(pass()), {
    heap,
    min_samples: 5,
    min_cpu_time: 0,
  });
  return (stats.heap?.avg ?? NaN) / KEY_COUNT;
}
