/** @import { ErrorCode } from "./index.cjs" */

class ShardwiseError extends Error {
  code;

  /**
   * @param {ErrorCode} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/**
 * Unlike assignment, this is not stopped by a prototype's accessor or frozen property.
 * @type {<T>(object: T, name: string, value: unknown, enumerable?: boolean) => T}
 */
function define(object, name, value, enumerable = true) {
  const descriptor = { __proto__: null, value, enumerable, writable: true, configurable: true };
  return Object.defineProperty(object, name, descriptor);
}

define(ShardwiseError.prototype, "name", "ShardwiseError", false);

/** @type {(code: ErrorCode, message: string, index?: number | null) => Error} */
function createError(code, message, index = null) {
  const error =
    code === "wrong_type"
      ? define(new TypeError(message), "code", code)
      : new ShardwiseError(code, message);
  Error.captureStackTrace?.(error, createError);
  return index === null ? error : define(error, "index", index);
}

module.exports = { ShardwiseError, createError };
