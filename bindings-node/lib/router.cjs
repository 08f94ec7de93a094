/** @import * as api from "./index.cjs" */
/** @import { Id } from "./backend/interface.cjs" */

const { isObject, readOptions } = require("./arguments.cjs");
const { blankShards, inGroups, oneByOne, replicasMany, routeMany } = require("./batch.cjs");
const { Call } = require("./bridge.cjs");
const { Explanation } = require("./explanation.cjs");
const { readKey } = require("./keys.cjs");
const { blankList, named, numbersIn } = require("./lists.cjs");
const { fail, native } = require("./load.cjs");
const { fieldsJson, listJson } = require("./topology-json.cjs");

/** As the constructor's first argument, this says that the second makes the native router. */
const MAKE = Symbol("make");

const { routerShard, nodeIndex, scratch, scratchId } = native;

/**
 * The native router is freed with this object, so no caller's code may run between reading `#id`
 * and the native call. No method goes through another, which a subclass may have replaced.
 * @implements {api.Router}
 */
class Router {
  #id;
  /** @type {readonly string[] | undefined} */
  #nodes;
  /** @type {readonly (string | null)[] | undefined} */
  #addresses;
  /** @type {string[] | undefined} */
  #names;
  /** @type {number} */
  #keyColumns;
  // Own properties, so that a structural comparison tells routers apart.
  algorithm;
  shardCount;
  fingerprint;

  /**
   * @param {unknown} topology
   * @param {unknown} [options]
   */
  constructor(topology, options) {
    this.#id =
      (topology === MAKE
        ? /** @type {(owner: Router) => Id | undefined} */ (options)(this)
        : native.fromJson(this, fieldsJson("a topology", topology, options))) ?? fail();
    this.#keyColumns = this.#ask(Call.KEY_COLUMNS);
    const summary = this.#ask(Call.SUMMARY);
    this.algorithm = summary.algorithm;
    this.shardCount = summary.shard_count;
    this.fingerprint = summary.fingerprint;
    Object.freeze(this);
  }

  /** @param {unknown} json */
  static fromJson(json) {
    return new Router(MAKE, (/** @type {Router} */ owner) => native.fromJson(owner, json));
  }

  get nodes() {
    this.#nodes ??= Object.freeze(/** @type {string[]} */ (this.#ask(Call.NODES)));
    return this.#nodes;
  }

  get addresses() {
    this.#addresses ??= Object.freeze(/** @type {(string | null)[]} */ (this.#ask(Call.ADDRESSES)));
    return this.#addresses;
  }

  get zones() {
    return this.#ask(Call.ZONES);
  }

  get weights() {
    return this.#ask(Call.WEIGHTS);
  }

  get shares() {
    return this.#ask(Call.SHARES);
  }

  get down() {
    const names = this.#ask(Call.NODES);
    /** @type {number[]} */
    const indexes = this.#ask(Call.DOWN);
    return names.length ? indexes.map((index) => names[index]) : indexes;
  }

  get liveCount() {
    return this.#ask(Call.LIVE_COUNT);
  }

  /** Like `nodes`, but it throws if there are none. V8 indexes this list faster, as it is not frozen. */
  #requireNames() {
    this.#names ??= /** @type {string[]} */ (this.#ask(Call.NAMES));
    return this.#names;
  }

  /** @param {unknown} key */
  shard(key) {
    return routerShard(readKey(key, this.#keyColumns), this.#id) ?? fail();
  }

  /** @param {unknown} key */
  node(key) {
    return this.#requireNames()[nodeIndex(readKey(key, this.#keyColumns), this.#id) ?? fail()];
  }

  /** @param {unknown} hash */
  shardOfHash(hash) {
    return native.shardOfHash(this.#id, hash) ?? fail();
  }

  /** @type {api.Router["shardMany"]} */
  shardMany(keys, options) {
    const few = oneByOne(keys, options, blankShards, (key) =>
      routerShard(readKey(key, this.#keyColumns), this.#id),
    );
    return (
      few ??
      routeMany(keys, this.#keyColumns, options, (batch, out, threads) =>
        native.routerShardBatch(batch, out, this.#id, threads),
      )
    );
  }

  /** @type {api.Router["nodeMany"]} */
  nodeMany(keys, options) {
    const names = this.#requireNames();
    const few = oneByOne(keys, options, blankList, (key) => {
      const index = nodeIndex(readKey(key, this.#keyColumns), this.#id);
      return index === undefined ? undefined : names[index];
    });
    return (
      few ??
      routeMany(
        keys,
        this.#keyColumns,
        options,
        (batch, out, threads) => native.nodeIndexBatch(batch, out, this.#id, threads),
        names,
      )
    );
  }

  /** @type {api.Router["replicaShards"]} */
  replicaShards(key, count) {
    const read = readKey(key, this.#keyColumns);
    const list = native.replicaShards(this.#id, read, count, scratchId);
    return typeof list === "number" ? numbersIn(scratch, 0, list) : parse(list);
  }

  /** @type {api.Router["replicaNodes"]} */
  replicaNodes(key, count) {
    const names = this.#requireNames();
    const read = readKey(key, this.#keyColumns);
    const list = native.replicaNodeIndexes(this.#id, read, count, scratchId);
    return typeof list === "number"
      ? named(names, scratch, list)
      : parse(list).map((index) => names[index]);
  }

  /** @type {api.Router["replicaShardsMany"]} */
  replicaShardsMany(keys, count) {
    return replicasMany(keys, this.#keyColumns, count, (batch, out) =>
      native.replicaShardsBatch(batch, out, this.#id, count),
    );
  }

  /** @type {api.Router["replicaNodesMany"]} */
  replicaNodesMany(keys, count) {
    const names = this.#requireNames();
    return replicasMany(
      keys,
      this.#keyColumns,
      count,
      (batch, out) => native.replicaNodeIndexesBatch(batch, out, this.#id, count),
      names,
    );
  }

  /** @type {api.Router["owners"]} */
  owners(shard) {
    return parse(native.owners(this.#id, shard));
  }

  /** @type {api.Router["assign"]} */
  assign(keys, options) {
    const { maxLoad } = readOptions(options, ["maxLoad"]);
    return inGroups(keys, this.#keyColumns, Infinity, (batch, out) =>
      native.assignBatch(batch, out, this.#id, maxLoad),
    );
  }

  /** @param {unknown} key */
  explain(key) {
    const read = readKey(key, this.#keyColumns);
    return new Explanation(native.explain(this.#id, read) ?? fail());
  }

  /** @param {unknown} nodes */
  withNodes(nodes) {
    return this.#changed(Call.WITH_NODES, listJson("nodes", nodes));
  }

  /** @param {unknown} names */
  withoutNodes(names) {
    return this.#changed(Call.WITHOUT_NODES, listJson("names", names));
  }

  /** @param {unknown} down */
  withDown(down) {
    return this.#changed(Call.WITH_DOWN, listJson("down", down));
  }

  /** @param {unknown} shards */
  withShards(shards) {
    return new Router(MAKE, (/** @type {Router} */ owner) =>
      native.withShards(owner, this.#id, shards),
    );
  }

  /** @type {(nodes?: unknown, options?: unknown) => Router} */
  rebalance(nodes = {}, options = {}) {
    return this.#changed(Call.REBALANCE, fieldsJson("nodes", nodes, options));
  }

  /** @type {(call: number) => any} */
  #ask(call) {
    return parse(native.askRouter(this.#id, call));
  }

  /** @type {(call: number, json: string) => Router} */
  #changed(call, json) {
    const make = (/** @type {Router} */ owner) => native.change(owner, this.#id, call, json);
    return new Router(MAKE, make);
  }

  /** @param {unknown} other */
  equals(other) {
    return (
      isObject(other) &&
      #id in other &&
      this.fingerprint === other.fingerprint &&
      this.#json() === other.#json()
    );
  }

  #json() {
    return native.toJson(this.#id) ?? fail();
  }

  toJson() {
    return this.#json();
  }

  toJSON() {
    return JSON.parse(this.#json());
  }

  toString() {
    return this.#ask(Call.SUMMARY).description;
  }
}

/** @type {(json: string | undefined) => any[]} */
function parse(json) {
  return JSON.parse(json ?? fail());
}

module.exports = { Router };
