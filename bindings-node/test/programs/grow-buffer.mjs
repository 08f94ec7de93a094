// Grows a shared buffer to its limit, rewriting all but its first 8 bytes at each step.

import { workerData as buffer } from "node:worker_threads";

const sleeper = new Int32Array(new SharedArrayBuffer(4));
while (buffer.byteLength < buffer.maxByteLength) {
  buffer.grow(buffer.byteLength + 16);
  new Uint8Array(buffer).fill(buffer.byteLength / 16, 8);
  Atomics.wait(sleeper, 0, 0, 0.2);
}
