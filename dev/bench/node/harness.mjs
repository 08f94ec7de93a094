import { readFileSync } from "node:fs";
import { getHeapStatistics } from "node:v8";
import { do_not_optimize, measure } from "mitata";

/** @typedef {() => ArrayLike<unknown>} Pass routes every key once */

export const KEY_COUNT = 1_000_000;
export const ROUNDS = Number(process.env.BENCH_ROUNDS);

/**
 * One of the sets that dev/bench/keys.py writes. Its strings are flat, as they come from a socket or a
 * parser; `split` alone would make slices of one string.
 * @param {string} name
 */
export function keySet(name) {
  const lines = readFileSync(`${process.env.BENCH_KEYS}/${name}`, "utf8").trimEnd().split("\n");
  return lines.map((line) => Buffer.from(line).toString());
}

let loops = 0;

/**
 * A pass that calls `route` for each key. Each is compiled apart, since V8 does not inline at a
 * call site that has seen several functions.
 * @template Key
 * @param {Key[]} keys
 * @param {(key: Key) => unknown} route
 * @returns {Pass}
 */
export function keyByKey(keys, route) {
  const out = new Array(keys.length).fill(route(keys[0]));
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
      const options = { min_samples: 1, min_cpu_time: 0.1e9, gc: false };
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
