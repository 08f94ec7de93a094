const { existsSync } = require("node:fs");
const { resolve, toNamespacedPath } = require("node:path");
const { createError } = require("./errors.cjs");
const { libraryPath, platformName } = require("./platform.cjs");

/** @returns {import("./native.cjs").Addon} */
function load() {
  const platform = platformName();
  const path = resolve(process.env.SHARDWISE_NODE_LIBRARY || libraryPath(platform));
  const addon = { exports: /** @type {import("./native.cjs").Addon} */ ({}) };
  try {
    // Unlike require, this gives each copy of the package its own instance and error classes.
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
native.createErrorsWith(createError);

module.exports = { native };
