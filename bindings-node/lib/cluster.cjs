/** @import * as api from "./index.cjs" */

const { readOptions } = require("./arguments.cjs");
const { openBatchRoute } = require("./batch.cjs");
const { Call, RouteWords } = require("./bridge.cjs");
const { createError } = require("./errors.cjs");
const { readKey } = require("./keys.cjs");
const { blankList, numbersIn } = require("./lists.cjs");
const { fail, native } = require("./load.cjs");
const { Router } = require("./router.cjs");
const { listJson } = require("./topology-json.cjs");

/** As a constructor's first argument, this says that the call comes from this file. */
const MAKE = Symbol("make");
/** Where a runtime lacks the symbol, compilers of `using` look for this one. */
const DISPOSE = Symbol.dispose ?? Symbol.for("Symbol.dispose");

const { COPY_COUNT, EPOCH_HIGH, EPOCH_LOW, HOMES, READ_COUNT, WRITE_COUNT } = RouteWords;
const { COUNTER, MAPS } = RouteWords;
/** The native side writes each route here as it opens it. */
const { scratch: words, scratchId } = native;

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
    const homes = blankList(count);
    for (let i = 0; i < count; i++) homes[i] = this.name(words[first + i]);
    return homes;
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
    native.openRoute(this.#core.id, scratchId, read, replicas) ?? fail();
    return /** @type {any} */ (new Route(MAKE, this.#core));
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

/** What a route for one key and a route for a batch have in common. */
class OpenRoute {
  /** Undefined once it is closed. @type {Core | undefined} */
  #core;
  #counter;
  epoch;

  /**
   * @param {Core} core
   * @param {Uint32Array} words
   */
  constructor(core, words) {
    this.#core = core;
    this.#counter = words[COUNTER];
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

class Route extends OpenRoute {
  read;
  write;
  copyTo;

  /**
   * @param {unknown} token
   * @param {Core} core
   */
  constructor(token, core) {
    requireMake(token, "a Route comes from cluster.route");
    super(core, words);
    const afterWrites = HOMES + words[WRITE_COUNT];
    this.read = core.homesInWords(afterWrites, words[READ_COUNT]);
    this.write = core.homesInWords(HOMES, words[WRITE_COUNT]);
    this.copyTo = core.homesInWords(afterWrites - words[COPY_COUNT], words[COPY_COUNT]);
  }
}

class BatchRoute extends OpenRoute {
  read;
  write;

  /**
   * @param {unknown} token
   * @param {Core} core
   * @param {Uint32Array} words
   * @param {number} length
   */
  constructor(token, core, words, length) {
    requireMake(token, "a BatchRoute comes from cluster.routeMany");
    super(core, words);
    let next = MAPS;
    const nextMap = () => {
      const map = new Map();
      for (let homes = words[next++]; homes > 0; homes--) {
        const count = words[next + 1];
        map.set(core.name(words[next]), numbersIn(words, next + 2, count));
        next += 2 + count;
      }
      return map;
    };
    this.read = nextMap();
    /** @type {Map<string, number[]>[]} */
    let rounds = [];
    while (next < length) rounds = [...rounds, nextMap()];
    this.write = rounds;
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

module.exports = { BatchRoute, Cluster, Lease, Route };
