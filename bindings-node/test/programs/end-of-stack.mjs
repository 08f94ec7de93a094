// Makes calls with less and less of the stack left, on the main thread and then in a worker.

import assert from "node:assert/strict";
import { isMainThread, Worker } from "node:worker_threads";
import { shard, shardMany } from "shardwise";
import { CALLS, outcome } from "./every-call.mjs";

/** Tries `call` from the very end of the stack upwards, and gives its first few results. */
function fromTheEnd(call) {
  const results = new Array(20);
  let count = 0;
  (function descend() {
    try {
      descend();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    if (count === results.length) return;
    results[count] = call();
    count++;
  })();
  return new Set(results);
}

assert.throws(function recurse() {
  try {
    shard(null, 1024);
  } catch {}
  recurse();
}, RangeError);

for (const call of CALLS) {
  const expected = new Set([outcome(call)]);
  assert.deepEqual(
    fromTheEnd(() => outcome(call)),
    expected,
  );
}

// Batches that are cut short inside another must leave it alone.
const keys = Array.from({ length: 5000 }, (_, index) => index);
const expected = shardMany(keys, 1024);
Object.defineProperty(keys, 4500, {
  get: () => fromTheEnd(() => shardMany(["a"], 8)) && 4500,
});
assert.deepEqual(shardMany(keys, 1024), expected);

if (isMainThread) new Worker(new URL(import.meta.url), { resourceLimits: { stackSizeMb: 0.5 } });
else console.log("done");
