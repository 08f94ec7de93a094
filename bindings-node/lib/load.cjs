const { existsSync } = require("node:fs");
const { resolve, toNamespacedPath } = require("node:path");
const { createError } = require("./errors.cjs");
const { libraryPath, platformName } = require("./platform.cjs");

/** @returns {import("./native.cjs").Native} */
function load() {
  const platform = platformName();
  const path = resolve(process.env.SHARDWISE_NODE_LIBRARY || libraryPath(platform));
  const addon = { exports: Object.create(null) };
  try {
    // Unlike require, this takes a file of any name.
    process.dlopen(addon, toNamespacedPath(path));
  } catch (cause) {
    const reason = existsSync(path) ? `which did not load: ${cause}` : "which does not exist";
    throw new Error(
      `Shardwise has no usable native library for ${platform}. It looked for ${path}, ${reason}.\n` +
        "To build one, install Rust and run `node bindings-node/scripts/build.mjs` in a clone of " +
        "Shardwise. Then install the package from that clone, or set SHARDWISE_NODE_LIBRARY to " +
        "the path that the build prints.",
      { cause },
    );
  }
  return addon.exports;
}

const native = load();

/**
 * Throws the reason why the last native call returned `undefined`.
 * @returns {never}
 */
function fail() {
  const [code, message, index] = JSON.parse(native.takeError());
  throw createError(code, message, index);
}

module.exports = { fail, native };
