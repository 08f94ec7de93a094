// Writes arguments as JSON for the core to judge, changing nothing that JSON.stringify would.

const { isList, isObject, toArray, wrongType } = require("./arguments.cjs");
const { createError } = require("./errors.cjs");

/**
 * Keeps every digit of a token or a bound, which a JSON number would round.
 * @param {string} field
 * @param {unknown} value
 */
function exact(field, value) {
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) {
    const message = `${field}: ${value} is not a safe integer; use a BigInt or a string of digits`;
    throw createError("invalid_topology", message);
  }
  return typeof value === "bigint" ? String(value) : value;
}

/** @param {unknown} bound one column, or a list of them */
function exactBound(bound) {
  const exactColumn = (/** @type {unknown} */ column) => exact("bounds", column);
  return Array.isArray(bound) ? Array.from(bound, exactColumn) : exactColumn(bound);
}

const BUILT_IN_PROTOTYPES = [Object.prototype, Array.prototype, BigInt.prototype];

/**
 * @this {Record<string, unknown>}
 * @param {string} field
 * @param {unknown} converted by its `toJSON`, which is undone if a library put it on a built-in type
 * @returns {unknown}
 */
function replace(field, converted) {
  const isPatched = (/** @type {object} */ prototype) =>
    "toJSON" in prototype && prototype.toJSON === Object(this[field]).toJSON;
  const value = BUILT_IN_PROTOTYPES.some(isPatched) ? this[field] : converted;
  if (isList(value)) {
    if (field === "tokens") return Array.from(value, (token) => exact(field, token));
    return toArray(field, value);
  }
  switch (typeof value) {
    case "bigint":
      return Number(value);
    case "number":
      return Number.isFinite(value) ? value : String(value);
    // JSON.stringify would drop the field; the core refuses null and names it.
    case "function":
    case "symbol":
      return null;
    default:
      return value;
  }
}

/** @type {(name: string, list: unknown) => string} */
function listJson(name, list) {
  return JSON.stringify(toArray(name, list), replace);
}

/** @param {string} name */
function snakeCase(name) {
  return name.replace(/(?<=[a-z\d])[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}

/**
 * @param {string} name what an error calls `first`
 * @param {unknown} first a list of nodes, or an object with any fields
 * @param {unknown} options more fields
 */
function fieldsJson(name, first, options = {}) {
  if (!isObject(first)) throw wrongType(name, "a list of nodes or an object", first);
  if (!isObject(options) || isList(options)) throw wrongType("options", "an object", options);
  const main = isList(first) ? { nodes: first } : first;
  // Written field by field, so that the core sees, and refuses, one that is given twice.
  const fields = [...Object.entries(main), ...Object.entries(options)]
    .filter(([, value]) => value !== undefined)
    .map(([field, value]) => {
      const kept = field === "bounds" && isList(value) ? Array.from(value, exactBound) : value;
      return `${JSON.stringify(snakeCase(field))}:${JSON.stringify(kept, replace)}`;
    });
  return `{${fields.join(",")}}`;
}

module.exports = { fieldsJson, listJson };
