// The main thread ends, in the way that its argument names, while workers are in the middle of calls.

import { once } from "node:events";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { CALLS, outcome } from "./every-call.mjs";

if (isMainThread) {
  const workers = [1, 2].map(() => new Worker(new URL(import.meta.url)));
  await Promise.all(workers.map((worker) => once(worker, "message")));
  console.log("done");
  if (process.argv[2] === "exit") process.exit(0);
  for (const worker of workers) worker.unref();
} else {
  parentPort.postMessage("started");
  for (;;) CALLS.forEach(outcome);
}
