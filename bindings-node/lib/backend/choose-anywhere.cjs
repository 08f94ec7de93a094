// In a bundle, a browser or a worker: WebAssembly, unless a native library is named. Nothing that
// this file leads to may need a module of Node's.

const { openAddon } = require("./addon.cjs");
const { openWasm } = require("./wasm.cjs");

function namedLibrary() {
  try {
    return "dlopen" in process && process.env.SHARDWISE_NODE_LIBRARY;
  } catch {
    // There is no `process`, or no permission to read the environment.
    return undefined;
  }
}

const named = namedLibrary();
module.exports = { native: named ? openAddon(named) : openWasm() };
