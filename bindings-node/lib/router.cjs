/** @import * as api from "./index.cjs" */
/** @import { Handle } from "./native.cjs" */

const { isObject, readOptions } = require("./arguments.cjs");
const { inGroups, routeMany } = require("./batch.cjs");
const { Explanation } = require("./explanation.cjs");
const { routerShard } = require("./hot.cjs");
const { native } = require("./load.cjs");
const { listJson, topologyJson } = require("./topology.cjs");

/** As the constructor's first argument, this says that the second is a ready handle. */
const ADOPT = Symbol("adopt");

/** @implements {api.Router} */
class Router {
  #handle;
  /** @type {readonly string[] | undefined} */
  #nodes;
  /** @type {string[] | undefined} */
  #names;

  /**
   * @param {unknown} topology
   * @param {unknown} [options]
   */
  constructor(topology, options) {
    this.#handle =
      topology === ADOPT
        ? /** @type {Handle} */ (options)
        : native.fromJson(topologyJson(topology, options));
    // Own properties, so that a structural comparison tells routers apart.
    this.algorithm = this.#handle.algorithm;
    this.shardCount = this.#handle.shardCount;
    this.fingerprint = this.#handle.fingerprint;
    Object.freeze(this);
  }

  /** @param {unknown} json */
  static fromJson(json) {
    return new Router(ADOPT, native.fromJson(json));
  }

  get nodes() {
    this.#nodes ??= Object.freeze(native.nodes(this.#handle.id));
    return this.#nodes;
  }

  /** `nodes` for lookups: an error if there are none, and not frozen, which V8 indexes faster. */
  #requireNames() {
    if (this.#names === undefined) {
      native.requireNames(this.#handle.id);
      this.#names = [...this.nodes];
    }
    return this.#names;
  }

  /** @param {unknown} key */
  shard(key) {
    return routerShard(this.#handle, key);
  }

  /** @param {unknown} key */
  node(key) {
    return this.#requireNames()[this.shard(key)];
  }

  /** @param {unknown} hash */
  shardOfHash(hash) {
    return native.shardOfHash(this.#handle.id, hash);
  }

  /**
   * @param {unknown} keys
   * @param {unknown} [options]
   */
  shardMany(keys, options) {
    return routeMany(keys, options, (threads, out) =>
      native.routeBatch(this.#handle.id, threads, out),
    );
  }

  /**
   * @param {unknown} keys
   * @param {unknown} [options]
   */
  nodeMany(keys, options) {
    return named(this.#requireNames(), this.shardMany(keys, options));
  }

  /**
   * @param {unknown} key
   * @param {unknown} count
   */
  replicaShards(key, count) {
    return native.replicaShards(this.#handle.id, key, count);
  }

  /**
   * @param {unknown} key
   * @param {unknown} count
   */
  replicaNodes(key, count) {
    return named(this.#requireNames(), this.replicaShards(key, count));
  }

  /**
   * @param {unknown} keys
   * @param {unknown} [options]
   */
  assign(keys, options) {
    const { maxLoad } = readOptions(options, ["maxLoad"]);
    return inGroups(keys, Infinity, (out) => native.assignBatch(this.#handle.id, maxLoad, out));
  }

  /** @param {unknown} key */
  explain(key) {
    return new Explanation(...native.explain(this.#handle.id, key));
  }

  /** @param {unknown} nodes */
  withNodes(nodes) {
    return this.#changed(native.withNodes, listJson("nodes", nodes));
  }

  /** @param {unknown} names */
  withoutNodes(names) {
    return this.#changed(native.withoutNodes, listJson("names", names));
  }

  /** @param {unknown} down */
  withDown(down) {
    return this.#changed(native.withDown, listJson("down", down));
  }

  /** @param {unknown} shards */
  withShards(shards) {
    return this.#changed(native.withShards, shards);
  }

  /**
   * @template T
   * @param {(id: number, argument: T) => Handle} change
   * @param {T} argument
   * @returns {Router}
   */
  #changed(change, argument) {
    return new Router(ADOPT, change(this.#handle.id, argument));
  }

  /** @param {unknown} other */
  equals(other) {
    return (
      isObject(other) &&
      #handle in other &&
      this.fingerprint === other.fingerprint &&
      this.toJson() === other.toJson()
    );
  }

  toJson() {
    return native.toJson(this.#handle.id);
  }

  toJSON() {
    return JSON.parse(this.toJson());
  }

  toString() {
    return native.describe(this.#handle.id);
  }
}

/**
 * @param {string[]} names
 * @param {ArrayLike<number>} shards
 * @returns {string[]}
 */
function named(names, shards) {
  const result = new Array(shards.length);
  for (let i = 0; i < shards.length; i++) result[i] = names[shards[i]];
  return result;
}

module.exports = { Router };
