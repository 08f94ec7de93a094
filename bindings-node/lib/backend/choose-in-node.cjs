// Where addons can load: the one for this platform, or else WebAssembly.

const { existsSync } = require("node:fs");
const { resolve, toNamespacedPath } = require("node:path");
const { openAddon } = require("./addon.cjs");
const { libraryPath, platformName } = require("./platform.cjs");

const named = process.env.SHARDWISE_NODE_LIBRARY;
const platform = platformName();
const path = resolve(named || libraryPath(platform));

function choose() {
  try {
    return openAddon(toNamespacedPath(path));
  } catch (cause) {
    const reason = existsSync(path) ? `which did not load: ${cause}` : "which does not exist";
    const failure = `Shardwise has no usable native library for ${platform}. It looked for ${path}, ${reason}.`;
    if (named) throw new Error(`${failure}\nSHARDWISE_NODE_LIBRARY names that file.`, { cause });
    try {
      return require("./wasm.cjs").openWasm();
    } catch (error) {
      throw new Error(`${failure}\n${/** @type {Error} */ (error).message}`, { cause });
    }
  }
}

module.exports = { native: choose() };
