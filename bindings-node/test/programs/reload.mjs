// Loads the package 20 times, as a test runner does. Prints how many copies are never collected.

import { createRequire } from "node:module";

function loadAndDrop() {
  const require = createRequire(import.meta.url);
  const { Router, ShardwiseError } = require("shardwise");
  Router.kept = new Router(["a"]);
  for (const path of Object.keys(require.cache)) delete require.cache[path];
  return [new WeakRef(Router), new WeakRef(ShardwiseError)];
}

const copies = Array.from({ length: 20 }, loadAndDrop);
await new Promise(setImmediate);
globalThis.gc();
console.log(copies.filter((classes) => classes.some((weak) => weak.deref())).length);
