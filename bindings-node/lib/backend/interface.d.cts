// What either back end gives, from the Rust in src/. It checks every argument typed `unknown`, never
// runs JavaScript, and never throws: a call that fails returns `undefined`, so each is followed by
// `?? fail()`.

type Json = string;
/** How many numbers were left in the scratch array, or all of them if they do not fit. */
type List = number | Json;
/** Stands for a router, for as long as the `owner` that it was made for lives. */
export type Id = { readonly router: unique symbol };
export type Batch = { readonly batch: unique symbol };
export type ClusterId = { readonly cluster: unique symbol };
type ScratchId = { readonly scratch: unique symbol };

export interface Backend {
  readonly name: "native" | "wasm";
  /** Where a call leaves a short list of numbers, which lasts until the next such call. */
  readonly scratch: Uint32Array;
  /** Stands for that array as an argument. */
  readonly scratchId: ScratchId;
  /** `[code, message, index]` of the last call that failed. */
  takeError(): Json;
  version(): string;
  /** What stands for an object in the place of a key. An array must be one that only `lib/` has. */
  typedKey(key: unknown): unknown;
  xxh64(key: unknown): bigint | undefined;
  jump(hash: unknown, shards: unknown): number | undefined;

  shard(key: unknown, int32: number): number | undefined;
  routerShard(key: unknown, id: Id): number | undefined;
  /** An index, here and below, is a position in `nodes`. */
  nodeIndex(key: unknown, id: Id): number | undefined;

  /** A batch that a cluster will route must name it. */
  openBatch(cluster?: ClusterId): Batch;
  // These return how many of the batch's keys have been routed.
  addKeys(batch: Batch, count: number, ...keys: unknown[]): number | undefined;
  /** `ends` has the bytes of a `Uint32Array`, which says where in `text` each key ends. */
  addJoinedKeys(batch: Batch, count: number, text: string, ends: Uint8Array): number | undefined;
  shardBatch(batch: Batch, out: Uint32Array, shards: unknown, threads: unknown): number | undefined;
  routerShardBatch(batch: Batch, out: Uint32Array, id: Id, threads: unknown): number | undefined;
  nodeIndexBatch(batch: Batch, out: Uint32Array, id: Id, threads: unknown): number | undefined;
  replicaShardsBatch(batch: Batch, out: Uint32Array, id: Id, count: unknown): number | undefined;
  replicaNodeIndexesBatch(
    batch: Batch,
    out: Uint32Array,
    id: Id,
    count: unknown,
  ): number | undefined;
  assignBatch(batch: Batch, out: Uint32Array, id: Id, maxLoad: unknown): number | undefined;
  closeBatch(batch: Batch): void;

  fromJson(owner: object, json: unknown): Id | undefined;
  /** A `call`, here and below, is one of `Call` in ../bridge.cjs. */
  change(owner: object, id: Id, call: number, json: Json): Id | undefined;
  withShards(owner: object, id: Id, count: unknown): Id | undefined;
  askRouter(id: Id, call: number): Json | undefined;
  toJson(id: Id): Json | undefined;
  shardOfHash(id: Id, hash: unknown): number | undefined;
  replicaShards(id: Id, key: unknown, count: unknown, scratch: ScratchId): List | undefined;
  replicaNodeIndexes(id: Id, key: unknown, count: unknown, scratch: ScratchId): List | undefined;
  owners(id: Id, shard: unknown): Json | undefined;
  /** A line of JSON, and then the text for people. */
  explain(id: Id, key: unknown): string | undefined;

  clusterFromJson(owner: object, json: unknown): ClusterId | undefined;
  askCluster(id: ClusterId, call: number, number: number, json: unknown): Json | undefined;
  /** Writes the route's words to the scratch array. */
  openRoute(id: ClusterId, scratch: ScratchId, key: unknown, replicas: unknown): number | undefined;
  /** Opens a route for the batch's keys, and returns how many words it takes. */
  openBatchRoute(id: ClusterId, batch: Batch, replicas: unknown): number | undefined;
  /** Writes those words to `out`. If they do not fit, it closes the route and fails. */
  takeBatchRoute(id: ClusterId, out: Uint32Array, batch: Batch): number | undefined;
  closeRoute(id: ClusterId, counter: number): void;
  /** Returns the number of the lease's home. */
  openLease(id: ClusterId, key: unknown, maxLoad: unknown): number | undefined;
  closeLease(id: ClusterId, home: number): void;
}

type Lookup = "shard" | "routerShard" | "nodeIndex";

/** The native library's own lookups have their other argument and their result in the mailbox. */
export type Addon = Omit<Backend, "name" | "scratch" | "typedKey" | Lookup> &
  Record<Lookup, (key: unknown) => void> & { readonly mailbox: ArrayBuffer; emptyCall(): void };
