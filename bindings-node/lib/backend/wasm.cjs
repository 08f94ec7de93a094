// The back end that is WebAssembly.
//
// An instance is never repaired or tidied, only replaced: after a trap, and when routers have filled
// it. JavaScript keeps each router's JSON, from which a later instance builds it again on first use.
// A cluster has state that cannot be built again, so each has an instance to itself.

/** @import { Backend } from "./interface.cjs" */

const { compile } = require("#wasm-module");
const { typedKey } = require("./wasm-arguments.cjs");
const { Instance, StoredRouter } = require("./wasm-instance.cjs");

/** @typedef {InstanceType<typeof Instance>} Running */

const SCRATCH_WORDS = 256;
const LIST_MAKERS = ["replicaShards", "replicaNodeIndexes"];
const ROUTER_MAKERS = ["fromJson", "change", "withShards"];
const KEY_ADDERS = ["addKeys", "addJoinedKeys"];
const CLUSTER_CALLS = ["askCluster", "closeRoute", "openLease", "closeLease"];
const LOST_CLUSTER = JSON.stringify([
  "internal",
  "an earlier call on this cluster ran out of stack or memory, and its state is lost; make a new one",
  null,
]);
const BATCH_ROUTERS = [
  "shardBatch",
  "routerShardBatch",
  "nodeIndexBatch",
  "replicaShardsBatch",
  "replicaNodeIndexesBatch",
  "assignBatch",
];

/** @returns {Backend} */
function openWasm() {
  const compiled = compile();
  /** @type {Running | undefined} */
  let current;
  let lastError = "";
  const scratch = new Uint32Array(SCRATCH_WORDS);

  function usable() {
    if (!current?.isSound) current = new Instance(compiled);
    return current;
  }

  /** @type {(instance: Running, name: string, args: unknown[]) => any} */
  function call(instance, name, args) {
    const result = instance.call(name, args);
    if (result === undefined) lastError = instance.lastError;
    return result;
  }

  /** @type {(name: string, args: unknown[]) => object | undefined} */
  function makeRouter(name, args) {
    if (current?.isFull) current = undefined;
    const instance = usable();
    const number = call(instance, name, args);
    const json = number === undefined ? undefined : call(instance, "toJson", [number]);
    return json === undefined ? undefined : instance.remember(new StoredRouter(json), number);
  }

  /**
   * A batch has its instance to itself, so that nothing that a getter does can disturb it. A
   * cluster's batch must be in the cluster's instance.
   * @param {Cluster} [cluster]
   */
  function openBatch(cluster) {
    const instance = cluster?.instance ?? usable();
    if (!cluster) current = undefined;
    return { instance, number: instance.call("openBatch", []), written: 0, isLent: !cluster };
  }

  /** @typedef {ReturnType<typeof openBatch>} Batch */

  /** @type {(name: string, args: unknown[]) => number | string | undefined} */
  function writeScratch(name, args) {
    const instance = usable();
    const result = call(instance, name, args);
    if (typeof result === "number") instance.copyShards(scratch, 0);
    return result;
  }

  /** @type {(name: string, batch: Batch, out: Uint32Array, args: unknown[]) => number | undefined} */
  function routeBatch(name, batch, out, args) {
    const routed = call(batch.instance, name, [batch.number, out, ...args]);
    if (routed === undefined) return undefined;
    batch.written += batch.instance.copyShards(out, batch.written);
    return routed;
  }

  /** @type {(owner: object, json: unknown) => Cluster | undefined} */
  function clusterFromJson(_owner, json) {
    const instance = new Instance(compiled);
    const number = call(instance, "clusterFromJson", [null, json]);
    return number === undefined ? undefined : { instance, number };
  }

  /** @typedef {{ instance: Running, number: number }} Cluster */

  /** @type {(name: string, cluster: Cluster, args: unknown[]) => any} */
  function callCluster(name, { instance, number }, args) {
    if (instance.isSound) return call(instance, name, [number, ...args]);
    lastError = LOST_CLUSTER;
    return undefined;
  }

  /** @type {(name: string, cluster: Cluster, out: Uint32Array, args: unknown[]) => number | undefined} */
  function writeRoute(name, cluster, out, args) {
    const result = callCluster(name, cluster, [out, ...args]);
    if (result !== undefined) cluster.instance.copyShards(out, 0);
    return result;
  }

  /** @type {(names: string[], make: (name: string) => (...args: any[]) => unknown) => any} */
  const each = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const all = WebAssembly.Module.exports(compiled).map(({ name }) => name);
  return {
    ...each(
      all,
      (name) =>
        (...args) =>
          call(usable(), name, args),
    ),
    ...each(
      ROUTER_MAKERS,
      (name) =>
        (...args) =>
          makeRouter(name, args),
    ),
    ...each(
      BATCH_ROUTERS,
      (name) =>
        (batch, out, ...args) =>
          routeBatch(name, batch, out, args),
    ),
    ...each(
      LIST_MAKERS,
      (name) =>
        (...args) =>
          writeScratch(name, args),
    ),
    ...each(
      KEY_ADDERS,
      (name) =>
        (batch, ...args) =>
          batch.isLent
            ? call(batch.instance, name, [batch.number, ...args])
            : callCluster(name, batch, args),
    ),
    ...each(
      CLUSTER_CALLS,
      (name) =>
        (cluster, ...args) =>
          callCluster(name, cluster, args),
    ),
    clusterFromJson,
    /** @type {(cluster: Cluster, out: Uint32Array, ...args: unknown[]) => number | undefined} */
    openRoute: (cluster, out, ...args) => writeRoute("openRoute", cluster, out, args),
    /** @type {(cluster: Cluster, batch: Batch, replicas: unknown) => number | undefined} */
    openBatchRoute: (cluster, batch, replicas) =>
      callCluster("openBatchRoute", cluster, [batch.number, replicas]),
    /** @type {(cluster: Cluster, out: Uint32Array, batch: Batch) => number | undefined} */
    takeBatchRoute: (cluster, out, batch) =>
      writeRoute("takeBatchRoute", cluster, out, [batch.number]),
    name: "wasm",
    scratch,
    scratchId: scratch,
    typedKey,
    takeError: () => lastError,
    openBatch,
    /** @param {Batch} batch */
    closeBatch({ instance, number, isLent }) {
      instance.call("closeBatch", [number]);
      if (isLent) current = instance;
    },
  };
}

module.exports = { openWasm };
