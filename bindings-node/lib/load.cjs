// package.json picks the file, by what the runtime or the bundler says that it is.
const { native } = require("#backend");
const { createError } = require("./errors.cjs");

/**
 * Throws the reason why the last native call returned `undefined`.
 * @returns {never}
 */
function fail() {
  const [code, message, index] = JSON.parse(native.takeError());
  throw createError(code, message, index);
}

module.exports = { fail, native };
