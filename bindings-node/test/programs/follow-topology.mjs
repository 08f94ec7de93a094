// Routes its keys over each topology that it is sent.

import { workerData as keys, parentPort } from "node:worker_threads";
import { Router } from "shardwise";

parentPort.on("message", (json) => {
  const router = Router.fromJson(json);
  parentPort.postMessage({ fingerprint: router.fingerprint, nodes: router.nodeMany(keys) });
});
