/** @import { ErrorCode } from "./index.cjs" */

class ShardwiseError extends Error {
  /**
   * @param {ErrorCode} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

Object.defineProperty(ShardwiseError.prototype, "name", {
  value: "ShardwiseError",
  writable: true,
  configurable: true,
});

/**
 * @param {ErrorCode} code
 * @param {string} message
 * @param {number | null} [index]
 * @returns {Error}
 */
function createError(code, message, index = null) {
  const error =
    code === "wrong_type"
      ? Object.assign(new TypeError(message), { code })
      : new ShardwiseError(code, message);
  Error.captureStackTrace(error, createError);
  return index === null ? error : Object.assign(error, { index });
}

module.exports = { ShardwiseError, createError };
