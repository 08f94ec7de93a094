// What a value really is, in any realm and whatever properties it has. These ask the built-in
// getters, since `node:util` is missing from browsers.

/** @type {(type: { prototype: object }, name: string | symbol) => (value: unknown) => any} */
function getter(type, name) {
  const { get } = /** @type {any} */ (Object.getOwnPropertyDescriptor(type.prototype, name));
  return (value) => get.call(value);
}

/** @param {{ prototype: object }} type */
function viewGetters(type) {
  const [buffer, start, size] = ["buffer", "byteOffset", "byteLength"].map((n) => getter(type, n));
  return { buffer, start, size };
}

const TypedArray = Object.getPrototypeOf(Uint8Array);
const typedArrayName = getter(TypedArray, Symbol.toStringTag);
const unsharedLength = getter(ArrayBuffer, "byteLength");
const ofTypedArray = viewGetters(TypedArray);
const ofDataView = viewGetters(DataView);

/**
 * A built-in refuses the wrong kind of object with a TypeError. The end of the stack passes through.
 * @type {<T>(read: () => T) => T | undefined}
 */
function unlessRefused(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/**
 * @param {unknown} value
 * @returns {value is Uint8Array}
 */
function isUint8Array(value) {
  return typedArrayName(value) === "Uint8Array";
}

/**
 * @param {unknown} value
 * @returns {value is Uint32Array}
 */
function isUint32Array(value) {
  return typedArrayName(value) === "Uint32Array";
}

/** @type {(value: unknown) => boolean} */
const isStringObject = (value) => Object.prototype.toString.call(value) === "[object String]";

/**
 * @param {unknown} value
 * @returns {value is ArrayBuffer}
 */
function isArrayBuffer(value) {
  return unlessRefused(() => unsharedLength(value)) !== undefined;
}

const { getTime } = Date.prototype;

/**
 * The milliseconds of a `Date`.
 * @param {unknown} value
 */
function timeOfDate(value) {
  // Being refused takes microseconds, so the other types of key are not asked.
  const isOther =
    typeof value !== "object" || ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
  return isOther ? undefined : unlessRefused(() => getTime.call(value));
}

/**
 * The length of a `Uint32Array` that no other thread has.
 * @param {unknown} value
 */
function outputLength(value) {
  const isOutput = isUint32Array(value) && isArrayBuffer(ofTypedArray.buffer(value));
  return isOutput ? ofTypedArray.size(value) / 4 : undefined;
}

/**
 * The bytes of a `Uint8Array`, `DataView` or `ArrayBuffer`. A view that its buffer has shrunk past
 * has none.
 * @param {unknown} value
 * @returns {Uint8Array | "detached" | undefined}
 */
function bytesInView(value) {
  if (!ArrayBuffer.isView(value)) {
    if (!isArrayBuffer(value)) return undefined;
    return unlessRefused(() => new Uint8Array(value)) ?? "detached";
  }
  const name = typedArrayName(value);
  if (name !== undefined && name !== "Uint8Array") return undefined;
  const { buffer, start, size } = name ? ofTypedArray : ofDataView;
  const length = unlessRefused(() => size(value)) ?? 0;
  const offset = length && start(value);
  return unlessRefused(() => new Uint8Array(buffer(value), offset, length)) ?? "detached";
}

module.exports = {
  bytesInView,
  isStringObject,
  isUint8Array,
  isUint32Array,
  outputLength,
  timeOfDate,
};
