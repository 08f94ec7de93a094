// Copies a call's arguments to where src/wasm/value.rs reads them. No caller's code runs meanwhile.

const { bytesInView, outputLength, timeOfDate } = require("../types.cjs");

const [NUMBER, BIGINT, STRING, BYTES, DETACHED, OUTPUT, OTHER] = [0, 1, 2, 3, 4, 5, 6];
const [DATE, COLUMNS] = [7, 8];
const HEADER_BYTES = 8;
const WIDEST = 2n ** 127n - 1n;
const MOST_BYTES = 2 ** 31 - 8;

/** Thrown when the arguments do not fit in memory. */
const NO_ROOM = Symbol("no room");

/** A date's milliseconds or a key's columns, read before the call, since reading can run a getter. */
class TypedKey {
  #value;

  /** @param {number | unknown[]} value */
  constructor(value) {
    this.#value = value;
  }

  /** @param {object} object */
  static valueIn(object) {
    return #value in object ? object.#value : undefined;
  }
}

/** @type {(key: unknown) => unknown} */
function typedKey(key) {
  return Array.isArray(key) ? new TypedKey(key.map(withDateRead)) : withDateRead(key);
}

/** @type {(value: unknown) => unknown} */
function withDateRead(value) {
  const time = timeOfDate(value);
  return time === undefined ? value : new TypedKey(time);
}

class Inbox {
  #memory;
  #grow;
  #start = 0;
  #capacity = 0;
  #used = 0;
  /** These views become empty when the memory grows, since it then moves. */
  #bytes = new Uint8Array(0);
  #view = new DataView(this.#bytes.buffer);

  /**
   * @param {WebAssembly.Memory} memory
   * @param {(words: number) => number} grow
   */
  constructor(memory, grow) {
    this.#memory = memory;
    this.#grow = grow;
  }

  /** @param {unknown[]} args */
  write(args) {
    this.#used = 0;
    for (let i = 0; i < args.length; i++) this.#add(args[i]);
    return this.#used;
  }

  /** @param {unknown} value */
  #add(value) {
    if (typeof value === "string") this.#addText(value);
    else if (typeof value === "number") this.#addNumber(NUMBER, value);
    else if (typeof value === "bigint") this.#addBigInt(value);
    else if (typeof value === "object" && value !== null) this.#addObject(value);
    else this.#addTypeName(value === null ? "null" : typeof value);
  }

  /** @param {string} text */
  #addText(text) {
    const at = this.#open(STRING, 2 * text.length);
    const view = this.#view;
    for (let i = 0; i < text.length; i++) view.setUint16(at + 2 * i, text.charCodeAt(i), true);
  }

  /** @type {(kind: number, number: number) => void} */
  #addNumber(kind, number) {
    const at = this.#open(kind, 8);
    this.#view.setFloat64(at, number, true);
  }

  /** @param {bigint} integer */
  #addBigInt(integer) {
    const narrowed = integer > WIDEST ? WIDEST : integer < -WIDEST ? -WIDEST : integer;
    const at = this.#open(BIGINT, 16);
    this.#view.setBigInt64(at, narrowed, true);
    this.#view.setBigInt64(at + 8, narrowed >> 64n, true);
  }

  /** @param {object} object */
  #addObject(object) {
    const typed = TypedKey.valueIn(object);
    if (typed === undefined) this.#addBuffer(object);
    else if (typeof typed === "number") this.#addNumber(DATE, typed);
    else this.#addColumns(typed);
  }

  /** @param {unknown[]} columns */
  #addColumns(columns) {
    const header = this.#used;
    this.#open(COLUMNS, 0);
    for (let i = 0; i < columns.length; i++) this.#add(columns[i]);
    this.#view.setUint32(this.#start + header + 4, this.#used - header - HEADER_BYTES, true);
  }

  /** @param {object} object */
  #addBuffer(object) {
    const length = outputLength(object);
    const bytes = length === undefined ? bytesInView(object) : undefined;
    if (length !== undefined) this.#addNumber(OUTPUT, length);
    else if (bytes === "detached") this.#open(DETACHED, 0);
    else if (bytes) this.#addBytes(BYTES, bytes);
    else this.#addTypeName("object");
  }

  /** @param {string} name */
  #addTypeName(name) {
    this.#addBytes(
      OTHER,
      Uint8Array.from(name, (letter) => letter.charCodeAt(0)),
    );
  }

  /** @type {(kind: number, bytes: Uint8Array) => void} */
  #addBytes(kind, bytes) {
    const at = this.#open(kind, bytes.length);
    this.#bytes.set(bytes, at);
  }

  /**
   * Writes a header, and returns where its bytes go. The views may be new ones afterwards.
   * @type {(kind: number, length: number) => number}
   */
  #open(kind, length) {
    const header = this.#used;
    this.#used += HEADER_BYTES + 8 * Math.ceil(length / 8);
    if (this.#used > this.#capacity) {
      const capacity = Math.max(this.#used, Math.min(2 * this.#capacity, MOST_BYTES));
      this.#start = capacity > MOST_BYTES ? 0 : this.#grow(capacity / 8) >>> 0;
      if (this.#start === 0) throw NO_ROOM;
      this.#capacity = capacity;
    }
    if (this.#bytes.length === 0) {
      this.#bytes = new Uint8Array(this.#memory.buffer);
      this.#view = new DataView(this.#memory.buffer);
    }
    this.#view.setUint32(this.#start + header, kind, true);
    this.#view.setUint32(this.#start + header + 4, length, true);
    return this.#start + header + HEADER_BYTES;
  }
}

module.exports = { Inbox, NO_ROOM, typedKey };
