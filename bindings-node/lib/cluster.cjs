/** @import * as api from "./index.cjs" */

const { readOptions } = require("./arguments.cjs");
const { openBatchRoute } = require("./batch.cjs");
const { Call, RouteWords } = require("./bridge.cjs");
const { createError } = require("./errors.cjs");
const { readKey } = require("./keys.cjs");
const { fail, native } = require("./load.cjs");
const { Router } = require("./router.cjs");
const { listJson } = require("./topology-json.cjs");

/** As a constructor's first argument, this says that the call comes from this file. */
const MAKE = Symbol("make");
/** Where a runtime lacks the symbol, compilers of `using` look for this one. */
const DISPOSE = Symbol.dispose ?? Symbol.for("Symbol.dispose");

const { COPY_COUNT, EPOCH_HIGH, EPOCH_LOW, HOMES, MAX_WORDS, READ_COUNT, WRITE_COUNT } = RouteWords;
const { COUNTER, MAPS } = RouteWords;
// It has no holes, so storing in a copy runs no prototype's setter.
const BLANK_POSITIONS = Array.from({ length: 256 }, () => 0);
/** The native side writes each route here as it opens it. */
const words = new Uint32Array(MAX_WORDS);

/** @type {(token: unknown, message: string) => void} */
function requireMake(token, message) {
  if (token !== MAKE) throw createError("wrong_type", message);
}

/** Owns the native cluster, which is freed when no cluster, route or lease refers to this. */
class Core {
  id;
  /**
   * The homes by their numbers, which never change. With no prototype, adding one runs no setter.
   * @type {string[]}
   */
  #names = Object.setPrototypeOf([], null);
  /** @type {number} */
  keyColumns;

  /** @param {unknown} json */
  constructor(json) {
    this.id = native.clusterFromJson(this, json) ?? fail();
    this.keyColumns = this.ask(Call.CLUSTER_KEY_COLUMNS);
  }

  /** @param {unknown} json */
  update(json) {
    const isChanged = this.ask(Call.UPDATE, json);
    this.keyColumns = this.ask(Call.CLUSTER_KEY_COLUMNS);
    return isChanged;
  }

  /** @type {(call: number, json?: unknown, number?: number) => any} */
  ask(call, json = "", number = 0) {
    return JSON.parse(native.askCluster(this.id, call, number, json) ?? fail());
  }

  /** @param {number} home */
  name(home) {
    if (home >= this.#names.length) {
      const added = this.ask(Call.NUMBERED_HOMES, "", this.#names.length);
      for (const name of added) this.#names[this.#names.length] = name;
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
  /** Kept until the cluster has another, since it takes long to build. @type {api.Router | undefined} */
  #router;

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
    return this.#core.update(json ?? null);
  }

  /** @param {unknown} homes */
  setDown(homes) {
    this.#core.ask(Call.SET_DOWN, listJson("homes", homes));
  }

  /** @type {api.Cluster["route"]} */
  route(key, options) {
    const { replicas = 1 } = readOptions(options, ["replicas"]);
    const read = readKey(key, this.#core.keyColumns);
    const counter = native.openRoute(this.#core.id, words, read, replicas) ?? fail();
    return /** @type {any} */ (new Route(MAKE, this.#core, counter));
  }

  /** @type {api.Cluster["routeMany"]} */
  routeMany(keys, options) {
    const { replicas = 1 } = readOptions(options, ["replicas"]);
    const opened = openBatchRoute(this.#core.id, keys, this.#core.keyColumns, replicas);
    return /** @type {any} */ (new BatchRoute(MAKE, this.#core, opened[0], opened[1]));
  }

  /** @type {api.Cluster["acquire"]} */
  acquire(key, options) {
    const { maxLoad } = readOptions(options, ["maxLoad"]);
    const read = readKey(key, this.#core.keyColumns);
    const home = native.openLease(this.#core.id, read, maxLoad) ?? fail();
    return /** @type {any} */ (new Lease(MAKE, this.#core, home));
  }

  get epoch() {
    return this.#core.ask(Call.EPOCH);
  }

  get settledEpoch() {
    return this.#core.ask(Call.SETTLED_EPOCH);
  }

  get fingerprint() {
    return this.#core.ask(Call.FINGERPRINT);
  }

  get phase() {
    return this.#core.ask(Call.PHASE);
  }

  get homes() {
    return this.#core.ask(Call.HOMES);
  }

  get loads() {
    return new Map(this.#core.ask(Call.LOADS));
  }

  get router() {
    if (this.#router?.fingerprint !== this.#core.ask(Call.ROUTER_FINGERPRINT))
      this.#router = undefined;
    this.#router ??= Router.fromJson(this.#core.ask(Call.ROUTER_JSON));
    return this.#router;
  }

  toString() {
    return this.#core.ask(Call.DESCRIBE);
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

class BatchRoute {
  /** Undefined once it is closed. @type {Core | undefined} */
  #core;
  #counter;
  read;
  write;
  epoch;

  /**
   * @param {unknown} token
   * @param {Core} core
   * @param {Uint32Array} words
   * @param {number} length
   */
  constructor(token, core, words, length) {
    requireMake(token, "a BatchRoute comes from cluster.routeMany");
    this.#core = core;
    this.#counter = words[COUNTER];
    let next = MAPS;
    const nextMap = () => {
      const map = new Map();
      for (let homes = words[next++]; homes > 0; homes--) {
        const count = words[next + 1];
        map.set(core.name(words[next]), positionsIn(words, next + 2, count));
        next += 2 + count;
      }
      return map;
    };
    this.read = nextMap();
    /** @type {Map<string, number[]>[]} */
    let rounds = [];
    while (next < length) rounds = [...rounds, nextMap()];
    this.write = rounds;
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

/** @type {(words: Uint32Array, first: number, count: number) => number[]} */
function positionsIn(words, first, count) {
  if (count > BLANK_POSITIONS.length) return Array.from(words.subarray(first, first + count));
  const positions = BLANK_POSITIONS.slice(0, count);
  for (let i = 0; i < count; i++) positions[i] = words[first + i];
  return positions;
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

module.exports = { BatchRoute, Cluster, Lease, Route };
