const { isUint8Array } = require("node:util").types;
const { createError } = require("./errors.cjs");

/**
 * A string and bytes are iterable too, but are one value: never a list of characters or numbers.
 * @param {unknown} value
 * @returns {value is Iterable<unknown>}
 */
function isList(value) {
  return isObject(value) && Symbol.iterator in value && !isUint8Array(value);
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
function isObject(value) {
  return typeof value === "object" && value !== null;
}

/**
 * @param {string} name
 * @param {string} expected
 * @param {unknown} value
 */
function wrongType(name, expected, value) {
  const type = value === null ? "null" : isUint8Array(value) ? "bytes" : typeof value;
  return createError("wrong_type", `${name} must be ${expected}, not ${type}`);
}

/**
 * @param {string} name
 * @param {unknown} list
 * @returns {unknown[]}
 */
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
  if (options === undefined) return {};
  if (!isObject(options)) {
    throw wrongType("options", `an object such as { ${names[0]}: 2 }`, options);
  }
  for (const given of Object.keys(options)) {
    if (!names.includes(given)) {
      const expected = names.map((name) => `"${name}"`).join(" or ");
      throw createError(
        "wrong_type",
        `unknown option ${JSON.stringify(given)}; expected ${expected}`,
      );
    }
  }
  return options;
}

module.exports = { isList, isObject, readOptions, toArray, wrongType };
