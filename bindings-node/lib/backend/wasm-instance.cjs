// One instance of the WebAssembly, whose side of each call is in src/wasm/.

const { Inbox, NO_ROOM } = require("./wasm-arguments.cjs");

const FAILED = -1;
const TEXT = -2;
const BIGINT = -3;
const LEAST_LIMIT_BYTES = 2 ** 24;

/** @type {typeof TextDecoder} Jest's jsdom hides the global one. */
const Decoder = globalThis.TextDecoder ?? Reflect.get(module, "require")("node:util").TextDecoder;
const decoder = new Decoder("utf-8", { ignoreBOM: true });

/** What a router is known by, in every instance. */
class StoredRouter {
  #json;

  /** @param {string} json */
  constructor(json) {
    this.#json = json;
  }

  /** @param {unknown} value */
  static jsonOf(value) {
    return typeof value === "object" && value !== null && #json in value ? value.#json : undefined;
  }
}

class Instance {
  /** False from the start of a call until its end, which a trap or the end of the stack prevents. */
  isSound = true;
  /** `[code, message, index]` of the last call that failed. */
  lastError = "";
  /** @type {Record<string, (number?: number) => number> & { memory: WebAssembly.Memory }} */
  #exports;
  #inbox;
  /** @type {WeakMap<object, number>} */
  #numbers = new WeakMap();
  #limitBytes = LEAST_LIMIT_BYTES;

  /** @param {WebAssembly.Module} compiled */
  constructor(compiled) {
    this.#exports = /** @type {any} */ (new WebAssembly.Instance(compiled).exports);
    this.#inbox = new Inbox(this.#exports.memory, this.#exports.growInbox);
    this.#exports.start();
  }

  get #bytes() {
    return this.#exports.memory.buffer.byteLength;
  }

  get isFull() {
    return this.#bytes > this.#limitBytes;
  }

  /** @type {(router: StoredRouter, number: number) => StoredRouter} */
  remember(router, number) {
    this.#numbers.set(router, number);
    return router;
  }

  /**
   * Returns `undefined` if the call fails. Routers among `args` are replaced by their numbers.
   * @param {string} name
   * @param {unknown[]} args
   * @returns {any}
   */
  call(name, args) {
    for (let i = 0; i < args.length; i++) {
      const json = StoredRouter.jsonOf(args[i]);
      if (json === undefined) continue;
      const router = /** @type {StoredRouter} */ (args[i]);
      args[i] = this.#numbers.get(router) ?? this.#rebuild(router, json);
      if (args[i] === undefined) return undefined;
    }
    return this.isSound ? this.#enter(name, args) : undefined;
  }

  /** @type {(router: StoredRouter, json: string) => number | undefined} */
  #rebuild(router, json) {
    const before = this.#bytes;
    const number = this.call("fromJson", [null, json]);
    if (number !== undefined) this.remember(router, number);
    // The limit grows with the routers in use, so that the time spent building them again stays in
    // proportion to the time spent making new ones.
    this.#limitBytes += 2 * (this.#bytes - before);
    return number;
  }

  /** @type {(name: string, args: unknown[]) => unknown} */
  #enter(name, args) {
    this.isSound = false;
    try {
      const returned = this.#exports[name](this.#inbox.write(args));
      this.isSound = true;
      if (returned === TEXT) return this.#text();
      if (returned === BIGINT) return BigInt(this.#text());
      if (returned !== FAILED) return returned;
      this.lastError = /** @type {string} */ (this.#enter("takeError", []));
    } catch (error) {
      if (error === NO_ROOM)
        this.lastError = '["out_of_memory","no memory for the arguments",null]';
      else if (error instanceof WebAssembly.RuntimeError) this.lastError = this.#panicMessage();
      else throw error;
    }
    return undefined;
  }

  #panicMessage() {
    try {
      this.#exports.takeError(0);
      return this.#text();
    } catch {
      return '["internal","internal error in shardwise: WebAssembly trapped",null]';
    }
  }

  #outbox() {
    const { memory, outboxStart, outboxBytes } = this.#exports;
    return new Uint8Array(memory.buffer, outboxStart() >>> 0, outboxBytes() >>> 0);
  }

  #text() {
    return decoder.decode(this.#outbox());
  }

  /** @type {(out: Uint32Array, first: number) => number} how many */
  copyShards(out, first) {
    const { buffer, byteOffset, length } = this.#outbox();
    Uint32Array.prototype.set.call(out, new Uint32Array(buffer, byteOffset, length / 4), first);
    return length / 4;
  }
}

module.exports = { Instance, StoredRouter };
