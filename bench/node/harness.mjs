import { getHeapStatistics } from "node:v8";
import { do_not_optimize, measure } from "mitata";

/** @typedef {() => ArrayLike<unknown>} Pass routes every key once */

const KEY_COUNT = Number(process.env.BENCH_KEYS ?? 1_000_000);
const ROUNDS = 3;

/** Distinct, 16 bytes each, and flat strings, as they come from a socket or a parser. */
export const keys = Array.from({ length: KEY_COUNT }, (_, index) => {
  const scrambled = Math.imul(index, 0x9e3779b1) >>> 0;
  return Buffer.from(`user:${String(scrambled).padStart(11, "0")}`).toString();
});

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
 * Nanoseconds a key for each pass: its best median of several rounds. The passes take turns, so
 * that a slow spell of the machine does not fall on one alone.
 * @param {Pass[]} passes
 * @returns {Promise<Map<Pass, number>>}
 */
export async function time(passes) {
  const times = new Map();
  for (let round = 0; round < ROUNDS; round++) {
    for (const pass of passes) {
      const options = { min_samples: 1, min_cpu_time: 0.3e3 * KEY_COUNT, gc: false };
      const { p50 } = await measure(() => do_not_optimize(pass()), options);
      times.set(pass, Math.min(p50 / KEY_COUNT, times.get(pass) ?? Infinity));
    }
  }
  return times;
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
