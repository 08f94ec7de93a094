const { createError } = require("./errors.cjs");
const { isStringObject, isUint8Array } = require("./types.cjs");

const NO_OPTIONS = Object.create(null);

/**
 * A string and bytes are iterable too, but are one value: never a list of characters or numbers.
 * @param {unknown} value
 * @returns {value is Iterable<unknown>}
 */
function isList(value) {
  return (
    isObject(value) && Symbol.iterator in value && !isUint8Array(value) && !isStringObject(value)
  );
}

/** @type {(value: unknown) => value is Record<string, unknown>} */
function isObject(value) {
  return typeof value === "object" && value !== null;
}

/** @type {(name: string, expected: string, value: unknown) => Error} */
function wrongType(name, expected, value) {
  const type = value === null ? "null" : isUint8Array(value) ? "bytes" : typeof value;
  return createError("wrong_type", `${name} must be ${expected}, not ${type}`);
}

/** @type {(name: string, list: unknown) => unknown[]} */
function toArray(name, list) {
  if (Array.isArray(list)) return list;
  if (isList(list)) return Array.from(list);
  throw wrongType(name, "an array or another iterable", list);
}

/**
 * Reads a call's options. A misspelt one is refused, as it would be ignored in silence.
 * @param {unknown} options
 * @param {string[]} names
 * @returns {Record<string, unknown>}
 */
function readOptions(options, names) {
  if (options === undefined) return NO_OPTIONS;
  if (!isObject(options)) {
    throw wrongType("options", `an object such as { ${names[0]}: 2 }`, options);
  }
  const unknown = Object.keys(options).find((given) => !names.includes(given));
  if (unknown !== undefined) {
    const message = `unknown option ${JSON.stringify(unknown)}; expected "${names.join('" or "')}"`;
    throw createError("wrong_type", message);
  }
  // What is only inherited from a polluted Object.prototype was not given.
  const isPolluted = names.some((name) => name in Object.prototype);
  return isPolluted ? { __proto__: null, ...options } : options;
}

module.exports = { isList, isObject, readOptions, toArray, wrongType };
