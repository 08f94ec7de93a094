/** @import * as api from "./index.cjs" */

const { readOptions } = require("./arguments.cjs");
const { createError } = require("./errors.cjs");
const { fail, native } = require("./load.cjs");
const { Router } = require("./router.cjs");
const { listJson } = require("./topology-json.cjs");

/** As a constructor's first argument, this says that the call comes from this file. */
const MAKE = Symbol("make");
/** Where a runtime lacks the symbol, compilers of `using` look for this one. */
const DISPOSE = Symbol.dispose ?? Symbol.for("Symbol.dispose");

/** The last route that was opened, as the core's `OpenRoute::words` gives it. */
const words = new Uint32Array(6 + 3 * 32);
const [EPOCH_LOW, EPOCH_HIGH, WRITE_COUNT, COPY_COUNT, READ_COUNT, HOMES] = [1, 2, 3, 4, 5, 6];

/** @type {(token: unknown, message: string) => void} */
function requireMake(token, message) {
  if (token !== MAKE) throw createError("wrong_type", message);
}

/** Owns the native cluster, which is freed when no cluster, route or lease refers to this. */
class Core {
  id;
  /** The homes by their numbers, which never change. @type {string[]} */
  #names = [];

  /** @param {unknown} json */
  constructor(json) {
    this.id = native.clusterFromJson(this, json) ?? fail();
  }

  /** @type {(question: string, argument?: unknown) => string[]} */
  ask(question, argument = "") {
    return JSON.parse(native.askCluster(this.id, question, argument) ?? fail());
  }

  /** @param {number} home */
  name(home) {
    if (home >= this.#names.length) {
      this.#names = [...this.#names, ...this.ask("numbered_homes", `${this.#names.length}`)];
    }
    return this.#names[home];
  }

  /** @type {(first: number, count: number) => string[]} */
  homesInWords(first, count) {
    if (count <= 1) return count === 0 ? [] : [this.name(words[first])];
    return Array.from({ length: count }, (_, index) => this.name(words[first + index]));
  }
}

/** @implements {api.Cluster} */
class Cluster {
  #core;
  /** @type {{ json: string, router: api.Router } | undefined} */
  #lastRouter;

  /**
   * @param {unknown} token
   * @param {unknown} json
   */
  constructor(token, json) {
    requireMake(token, "make a Cluster with Cluster.fromJson");
    this.#core = new Core(json);
  }

  /** @param {unknown} json */
  static fromJson(json) {
    return new Cluster(MAKE, json);
  }

  /** @param {unknown} json */
  update(json) {
    return this.#core.ask("update", json ?? null)[0] === "true";
  }

  /** @param {unknown} homes */
  setDown(homes) {
    this.#core.ask("set_down", listJson("homes", homes));
  }

  /** @type {api.Cluster["route"]} */
  route(key, options) {
    const { replicas = 1 } = readOptions(options, ["replicas"]);
    const counter = native.openRoute(this.#core.id, words, key, replicas) ?? fail();
    return /** @type {any} */ (new Route(MAKE, this.#core, counter));
  }

  /** @type {api.Cluster["acquire"]} */
  acquire(key, options) {
    const { maxLoad } = readOptions(options, ["maxLoad"]);
    const home = native.openLease(this.#core.id, key, maxLoad) ?? fail();
    return /** @type {any} */ (new Lease(MAKE, this.#core, home));
  }

  get epoch() {
    return Number(this.#core.ask("epoch")[0]);
  }

  get settledEpoch() {
    return Number(this.#core.ask("settled_epoch")[0]);
  }

  get phase() {
    return /** @type {api.Cluster["phase"]} */ (this.#core.ask("phase")[0]);
  }

  get homes() {
    return this.#core.ask("homes");
  }

  get loads() {
    const pairs = this.#core.ask("loads");
    const loads = new Map();
    for (let i = 0; i < pairs.length; i += 2) loads.set(pairs[i], Number(pairs[i + 1]));
    return loads;
  }

  get router() {
    const json = this.#core.ask("router")[0];
    if (this.#lastRouter?.json !== json) this.#lastRouter = { json, router: Router.fromJson(json) };
    return this.#lastRouter.router;
  }

  toString() {
    return this.#core.ask("describe")[0];
  }
}

class Route {
  /** Undefined once it is closed. @type {Core | undefined} */
  #core;
  #counter;
  read;
  write;
  copyTo;
  epoch;

  /**
   * @param {unknown} token
   * @param {Core} core
   * @param {number} counter
   */
  constructor(token, core, counter) {
    requireMake(token, "a Route comes from cluster.route");
    this.#core = core;
    this.#counter = counter;
    const afterWrites = HOMES + words[WRITE_COUNT];
    this.read = core.homesInWords(afterWrites, words[READ_COUNT]);
    this.write = core.homesInWords(HOMES, words[WRITE_COUNT]);
    this.copyTo = core.homesInWords(afterWrites - words[COPY_COUNT], words[COPY_COUNT]);
    this.epoch = words[EPOCH_HIGH] * 2 ** 32 + words[EPOCH_LOW];
  }

  close() {
    if (this.#core) native.closeRoute(this.#core.id, this.#counter);
    this.#core = undefined;
  }

  [DISPOSE]() {
    this.close();
  }
}

class Lease {
  /** Undefined once it is closed. @type {Core | undefined} */
  #core;
  #number;
  home;

  /**
   * @param {unknown} token
   * @param {Core} core
   * @param {number} number
   */
  constructor(token, core, number) {
    requireMake(token, "a Lease comes from cluster.acquire");
    this.#core = core;
    this.#number = number;
    this.home = core.name(number);
  }

  close() {
    if (this.#core) native.closeLease(this.#core.id, this.#number);
    this.#core = undefined;
  }

  [DISPOSE]() {
    this.close();
  }
}

module.exports = { Cluster, Lease, Route };
