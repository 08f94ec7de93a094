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

function choose() {
  const named = namedLibrary();
  if (named) return openAddon(named);
  try {
    return openWasm();
  } catch (error) {
    // A copy that was built from a clone has no WebAssembly. Jest's jsdom asks for a browser's files
    // but runs them in Node, where a module has a `require` that no bundler follows.
    const unbundled = Reflect.get(module, "require");
    if (typeof unbundled !== "function") throw error;
    return unbundled.call(module, "./choose-in-node.cjs").native;
  }
}

module.exports = { native: choose() };
