const { native } = require("./load.cjs");

const { isView } = ArrayBuffer;

/** Stands for the count of columns in a topology's `key_type` where there is none. */
const ANY_COLUMNS = 0;

/**
 * Every key passes through this on its way to the back end, which must run none of the caller's
 * code. Reading an array can run a getter, so that is done here.
 * @type {(key: unknown, keyColumns: number) => unknown}
 */
function readKey(key, keyColumns) {
  if (typeof key !== "object" || isView(key)) return key;
  return native.typedKey(Array.isArray(key) ? [keyColumns, ...upToMissing(key)] : key);
}

/**
 * A missing column is refused, so the copy can end there. A sparse array may have billions.
 * @param {unknown[]} columns
 */
function upToMissing(columns) {
  const isHuge = columns.length > 2 ** 16;
  // biome-ignore lint/complexity/useIndexOf: that would pass over holes.
  const missing = isHuge ? columns.findIndex((column) => column === undefined) : -1;
  return missing < 0 ? columns : columns.slice(0, missing + 1);
}

module.exports = { ANY_COLUMNS, readKey };
