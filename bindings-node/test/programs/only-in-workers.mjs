// The main thread never loads Shardwise. It prints how many workers routed correctly.

import { once } from "node:events";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

async function runWorker(ending) {
  const worker = new Worker(new URL(import.meta.url), { workerData: ending });
  const exited = once(worker, "exit");
  const [placed] = await once(worker, "message");
  if (ending === "terminate") await worker.terminate();
  await exited;
  return placed === 928;
}

if (isMainThread) {
  let correct = 0;
  for (let round = 0; round < 12; round++) {
    const results = await Promise.all([runWorker(process.argv[2]), runWorker(process.argv[2])]);
    correct += results.filter(Boolean).length;
  }
  console.log(correct);
} else {
  const { Router } = await import("shardwise");
  const { CALLS, outcome } = await import("./every-call.mjs");
  globalThis.kept = Array.from({ length: 100 }, () => new Router({ shards: 1024 }));
  parentPort.postMessage(globalThis.kept[0].shard("user:123"));
  if (workerData === "exit") process.exit(0);
  // Be stopped anywhere: building a router, inside a batch, or throwing.
  while (workerData === "terminate") CALLS.forEach(outcome);
}
