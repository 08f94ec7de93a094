// Makes and drops COUNT routers of TOPOLOGY without ever yielding to the event loop. Prints the
// peak resident megabytes after a third of them, and after all.

import assert from "node:assert/strict";
import { Router } from "shardwise";

const [count, topology] = [Number(process.argv[2]), process.argv[3]];
const kept = new Router({ shards: 1024 });
const peaks = [1, 2, 3].map(() => {
  for (let made = 0; made < count / 3; made++) Router.fromJson(topology).node("key");
  return process.resourceUsage().maxRSS / 1024;
});
// The finalizers of swept routers must not free a living one.
await new Promise(setImmediate);
assert.equal(kept.shard("user:123"), 928);
console.log(JSON.stringify([peaks[0], peaks[2]]));
