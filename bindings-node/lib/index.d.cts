/**
 * Consistent hashing that gives a key the same shard in every language.
 *
 * A value of the wrong type throws a `TypeError` with the `code` `"wrong_type"`; any other refusal
 * throws a {@link ShardwiseError}.
 *
 * @packageDocumentation
 */

import type { Algorithm } from "./algorithm.cjs";

export type { Algorithm };

/** Takes an algorithm's name if it is one of ours, or if it is known only at run time. */
type WellSpelt<Name> = {
  algorithm?: (string extends Name ? Name : Name extends Algorithm ? Name : Algorithm) | undefined;
};

/**
 * Text is hashed as UTF-8 and must have no lone surrogate. An integer is hashed as its decimal text:
 * a `number` must be a safe integer, and a `bigint` from -2^63 to 2^64-1. A view gives exactly the
 * bytes that it shows. A `Date` is its instant, and at midnight in UTC it is that date too.
 */
type Column = string | number | bigint | Uint8Array | DataView | ArrayBuffer | Date;

/** One value, or an array of them for a key of several columns. */
export type Key = Column | readonly Column[];

/** A 64-bit hash, signed or unsigned: `-1n` is 2^64-1. A `number` must be a safe integer. */
export type Hash = bigint | number;

/** An array or another iterable, but not a lone string. */
export type List<T> = Iterable<T> & object;

export interface BatchOptions {
  /** How many threads route the keys; 1 by default. The call still blocks until it is done. */
  threads?: number | undefined;
  /**
   * An array to write the shards over, if it is long enough; the result is then its start. Each
   * large new result brings V8's next full collection nearer.
   */
  into?: Uint32Array | undefined;
}

export interface AssignOptions {
  /** The most that a shard may take, as a multiple of its share. At least 1; 1.25 by default. */
  maxLoad?: number | undefined;
}

export interface RebalanceOptions {
  /** How many nodes own each shard; by default as many as now, and 1 for a first table. */
  replicas?: number | undefined;
  /** The most new copies to make, for one step towards balance. */
  maxMoves?: number | undefined;
}

/** A node with more than a name. */
export interface NodeSpec {
  name: string;
  /** Where to reach it. It is never hashed, so a machine can be replaced without moving a key. */
  address?: string | undefined;
  /** The server's `id` in HAProxy, which decides its points on the ring. */
  id?: number | undefined;
  /** Its size relative to the others; 1 by default. A node of weight 0 takes no keys. */
  weight?: number | undefined;
  /** Replicas use every zone before they repeat one. */
  zone?: string | undefined;
  /** Its positions on a ring, given outright. Past 2^53-1, use BigInts or strings of digits. */
  tokens?: List<bigint | number | string> | undefined;
  /** It takes only the keys that are pinned to it, so adding it moves no other key. */
  dedicated?: boolean | undefined;
}

/** The fields of a topology besides its nodes. One that the algorithm does not have is refused. */
export interface RouterOptions {
  /** By default `"jump"` with `shards`, and `"rendezvous"` with `nodes`. */
  algorithm?: string | undefined;
  /** A ring's points for a node of weight 1. */
  points?: number | undefined;
  /** Names or shard numbers that take no keys for now. */
  down?: List<string | number> | undefined;
  /** Keys that go to a named node. With a table, a key may have a list of owners. */
  pins?: Readonly<Record<string, string | List<string>>> | undefined;
  /** Hash only the text between a key's first `{` and the next `}`, if there is any. */
  hashTags?: boolean | undefined;
  /** Taken off a key that starts with it, before anything else. */
  stripPrefix?: string | undefined;
  /** Put before every key, after `stripPrefix` and before hash tags. */
  addPrefix?: string | undefined;
  /** The key hash of a drop-in algorithm that has a choice. */
  hash?: string | undefined;
  /** The weighted mode of a drop-in algorithm that has one. */
  weighted?: boolean | undefined;
}

/** Shards that have the same owners. */
export interface TableRow {
  /** Numbers and ranges, such as `"0-3,7"`. */
  shards: string;
  /** The owners' names, in order of preference. */
  nodes: List<string>;
}

/** A whole topology: `shards` or `nodes`, or both with a `table`, and any options. */
export interface Topology extends RouterOptions {
  shards?: number | undefined;
  nodes?: List<string | NodeSpec> | undefined;
  /** Which nodes hold each shard. {@link Router.rebalance} writes it. */
  table?: List<TableRow> | undefined;
  /** The format's version, 1. */
  version?: number | undefined;
  /** `hashTags` as a topology file spells it. */
  hash_tags?: boolean | undefined;
}

/** A shard, and its name if the topology has names. */
export interface Placement {
  readonly shard: number;
  readonly node: string | null;
}

/** An explanation as every language writes it. */
export interface ExplanationJson extends Placement {
  key: string | null;
  key_hex: string;
  hashed_hex: string;
  hash: string | null;
  algorithm: string;
  fingerprint: string;
  /** Left out unless the key has a pin. */
  pinned?: true;
  preferences: Placement[];
}

/** Why a key goes where it does. */
export interface Explanation extends Placement {
  /** The key as text, or `null` if it is not UTF-8. */
  readonly key: string | null;
  readonly keyHex: string;
  /** The bytes that were hashed, after prefixes, hash tags and the key type. */
  readonly hashedHex: string;
  /** Unsigned; `null` if the algorithm has no single hash of the key. */
  readonly hash: bigint | null;
  readonly algorithm: string;
  readonly fingerprint: string;
  /** Whether the key has a pin. If so, its node is the pin's, unless that is down. */
  readonly pinned: boolean;
  /**
   * The first five live shards in the key's order, its own first. With a table, the shard's owners
   * that are up; if there are none, `node` is `null`.
   */
  readonly preferences: readonly Placement[];
  toJSON(): ExplanationJson;
  toString(): string;
}

/** The cause of an error, the same in every language. */
export type ErrorCode =
  | "wrong_type"
  | "invalid_text"
  | "integer_out_of_range"
  | "invalid_hash"
  | "invalid_shard_count"
  | "invalid_topology"
  | "limit_exceeded"
  | "invalid_replica_count"
  | "invalid_max_load"
  | "invalid_thread_count"
  | "unsupported"
  | "invalid_buffer"
  | "null_pointer"
  | "out_of_memory"
  | "closed"
  | "internal"
  | "unavailable"
  | "stale_epoch";

/** A refused value of the right type. */
export class ShardwiseError extends Error {
  constructor(code: ErrorCode, message: string);
  readonly code: ErrorCode;
  /** In a batch, the position of the refused key. */
  readonly index?: number;
}

/** The version of Shardwise. Placements do not depend on it. */
export const version: string;

/** Which build of the core is loaded. Both give the same answers, and the native one sooner. */
export const backend: "native" | "wasm";

/**
 * The key's shard, from 0 to `shards - 1`: `jump(xxh64(key), shards)`.
 *
 * @param shards - A whole number from 1 to 2^31-1.
 * @example
 * ```js
 * console.log(shard("user:123", 1024)); // => 928
 * ```
 */
export function shard(key: Key, shards: number): number;

/**
 * {@link shard} for many keys, several times faster than a loop.
 *
 * @example
 * ```js
 * console.log(shardMany(["user:123", "a"], 1024)); // => Uint32Array(2) [ 928, 894 ]
 * ```
 */
export function shardMany(keys: List<Key>, shards: number, options?: BatchOptions): Uint32Array;

/**
 * The key's unsigned XXH64, with seed 0.
 *
 * @example
 * ```js
 * console.log(xxh64("user:123")); // => 12838382303697200627n
 * ```
 */
export function xxh64(key: Key): bigint;

/**
 * Lamping and Veach's Jump: the shard of a hash that you already have.
 *
 * @example
 * ```js
 * console.log(jump(12838382303697200627n, 1024)); // => 928
 * ```
 */
export function jump(hash: Hash, shards: number): number;

/**
 * Routes keys over a topology. It is immutable, and the garbage collector frees it. `Name` is only
 * there to catch a misspelt algorithm: every router is a plain `Router`.
 *
 * @example
 * ```js
 * const router = new Router({ shards: 1024 });
 * console.log(router.shard("user:123")); // => 928
 * console.log(router.withDown([928]).shard("user:123") === 928); // => false
 * ```
 */
export class Router<Name extends string = string> {
  constructor(nodes: List<string | NodeSpec>, options?: RouterOptions & WellSpelt<Name>);
  constructor(topology: Topology & WellSpelt<Name>);
  /**
   * Any other field of a topology goes beside the typed ones, in camel case or as JSON spells it.
   * One that the algorithm does not have is refused.
   *
   * @example
   * ```js
   * const router = new Router({ algorithm: "kafka", shards: 12, keyType: "int64" });
   * console.log(router.shard(123)); // => 9
   * ```
   */
  constructor(topology: Topology & Record<string, unknown> & WellSpelt<Name>);
  constructor(
    nodes: List<string | NodeSpec>,
    options: RouterOptions & Record<string, unknown> & WellSpelt<Name>,
  );
  /** Reads a topology document, as text or as UTF-8. */
  static fromJson(json: string | Uint8Array): Router;

  readonly algorithm: string;
  /** The number of shards, live or not. Without a table, each node is a shard. */
  readonly shardCount: number;
  /** 16 hexadecimal digits that identify the topology in every language. */
  readonly fingerprint: string;
  /** The names, which without a table are in shard order; empty if the topology is a count. */
  get nodes(): readonly string[];
  /** The address of each of {@link Router.nodes}, or `null` for a node without one. */
  get addresses(): readonly (string | null)[];
  /** The zone of each of {@link Router.nodes}, or `null` for a node without one. */
  get zones(): (string | null)[];
  /** The weight of each of {@link Router.nodes}. */
  get weights(): number[];
  /** The fraction of all keys that each node's weight entitles it to; 0 for one that is down. */
  get shares(): number[];
  /** The names that are down, or the shard numbers if the topology is a count. */
  get down(): (string | number)[];
  /** The number of shards that take keys. */
  get liveCount(): number;

  /** The key's shard number. */
  shard(key: Key): number;
  /**
   * The name of the key's node. Without names it throws `"unsupported"`. With a table it is the
   * shard's first owner that is up, and if none is, it throws `"unavailable"`.
   */
  node(key: Key): string;
  /** The shard of a hash that you already have. With pins it throws `"unsupported"`. */
  shardOfHash(hash: Hash): number;
  /** The shard of each key. */
  shardMany(keys: List<Key>, options?: BatchOptions): Uint32Array;
  /** The node of each key. */
  nodeMany(keys: List<Key>, options?: BatchOptions): string[];
  /** `count` distinct live shards, the key's own first, spread over zones. */
  replicaShards(key: Key, count: number): number[];
  /** {@link Router.replicaShards} as names. With a table, the first `count` owners that are up. */
  replicaNodes(key: Key, count: number): string[];
  /** Each key's {@link Router.replicaShards}, end to end: `count` for the first key, then the next. */
  replicaShardsMany(keys: List<Key>, count: number): Uint32Array;
  /** Each key's {@link Router.replicaNodes}, end to end. */
  replicaNodesMany(keys: List<Key>, count: number): string[];
  /** The shard's row of the table, with nodes that are down. Without one it throws `"unsupported"`. */
  owners(shard: number): string[];
  /** A shard for each key, with no shard above `maxLoad` times its share, whatever the keys' order. */
  assign(keys: List<Key>, options?: AssignOptions): Uint32Array;
  /** What two programs need to find out why they disagree about a key. */
  explain(key: Key): Explanation;

  /** A router with these nodes added. */
  withNodes(nodes: List<string | NodeSpec>): Router;
  /** A router with these nodes removed. A numbered algorithm can lose only its last ones. */
  withoutNodes(names: List<string>): Router;
  /** A router with exactly these names or shards down; `[]` brings all back. */
  withDown(down: List<string | number>): Router;
  /** A router with another count of shards. */
  withShards(shards: number): Router;
  /**
   * A router whose table is balanced over `nodes`, the whole new list, with the fewest new copies.
   * A router that is only a count gets its first table.
   *
   * @example
   * ```js
   * const router = new Router({ shards: 1024 }).rebalance(["a", "b", "c"], { replicas: 2 });
   * console.log(router.shard("user:123"), router.owners(928).length); // => 928 2
   * ```
   */
  rebalance(nodes: List<string | NodeSpec> | undefined, options?: RebalanceOptions): Router;
  /** The same, over the nodes that the router has. */
  rebalance(options?: RebalanceOptions): Router;

  /** Whether `other` is a router with the same canonical topology. */
  equals(other: unknown): boolean;
  /** The canonical topology as text, for {@link Router.fromJson} in any language. */
  toJson(): string;
  /** The same as an object, so that `JSON.stringify` writes a topology. */
  toJSON(): Topology;
  toString(): string;
}

export interface RouteOptions {
  /** How many nodes keep the key, up to 32; 1 by default. A table says that itself. */
  replicas?: number | undefined;
}

/**
 * A topology that can change under load, without a lost write. A service keeps one for as long as it
 * runs, and passes {@link update} the cluster's document whenever that may have changed. It does no
 * I/O, and has no timer.
 *
 * A home is what a service connects to: a node's address, or its name if it has none.
 *
 * @example
 * ```js
 * const cluster = Cluster.fromJson('{"epoch": 1, "nodes": ["a"]}');
 * cluster.update('{"epoch": 2, "phase": "copy", "from": {"nodes": ["a"]}, "to": {"nodes": ["b"]}}');
 * const route = cluster.route("user:123");
 * try {
 *   console.log(route.read, route.write); // => [ 'a' ] [ 'a', 'b' ]
 * } finally {
 *   route.close();
 * }
 * ```
 */
export class Cluster {
  private constructor();
  /** From a topology with named nodes, or a migration between two. */
  static fromJson(json: string | Uint8Array): Cluster;

  /** The epoch of the document in force. */
  readonly epoch: number;
  /** The lowest epoch of any open route, or else `epoch`. A service reports this. */
  readonly settledEpoch: number;
  /** Sixteen digits that tell apart two documents with one epoch. A service reports this too. */
  readonly fingerprint: string;
  /** How far a migration has come; `"steady"` if there is none. */
  readonly phase: "steady" | "copy" | "switch" | "handoff";
  /** The homes of the topology, or of both in a migration, each once. */
  readonly homes: string[];
  /** The open leases of each of `homes`, and of any removed home that still has some. */
  readonly loads: Map<string, number>;
  /** The router that serves reads. It does not follow later changes. */
  readonly router: Router;

  /**
   * Takes a later document, and says whether anything changed. An earlier epoch, or the same one
   * with other content, is `"stale_epoch"`; but an earlier fenced document only gives `false`. After
   * any error, the last good one is still in force.
   */
  update(json: string | Uint8Array): boolean;
  /**
   * Replaces this process's own list of homes that are down, which outlasts `update`. With no table,
   * migration or fence, their keys go to the next choice, which can serve stale values. Use that
   * only where any node can serve any key.
   */
  setDown(homes: List<string>): void;
  /** Opens a route for one request. If no home to read from is up, it is `"unavailable"`. */
  route(key: Key, options?: RouteOptions): Route;
  /**
   * Opens one route for the keys of a pipeline or an MGET, from one document. It fails as
   * {@link route} does for the first key that fails, with that key's `index`.
   */
  routeMany(keys: List<Key>, options?: RouteOptions): BatchRoute;
  /**
   * Leases the first live home in the key's order that has fewer open leases than `maxLoad` times
   * its share of them all, rounded up.
   */
  acquire(key: Key, options?: AssignOptions): Lease;
  toString(): string;
}

/**
 * Where one request reads and writes its key. Until it is closed, by `using` or `close()`, it holds
 * the cluster's `settledEpoch` at its own epoch, even if it is collected.
 */
export class Route {
  private constructor();
  /** The homes to read from, best first, without those that are down. There is at least one. */
  readonly read: string[];
  /** Every home that must have the key, down or not. Write to them in this order. */
  readonly write: string[];
  /** In the `"copy"` phase, the homes that gain the key. Otherwise it is empty. */
  readonly copyTo: string[];
  /** The epoch of the document that the route came from. */
  readonly epoch: number;
  /** Ends the route. Closing it again is harmless. */
  close(): void;
  [Symbol.dispose](): void;
}

/** Where one request reads and writes its keys. It must be closed, as a {@link Route} must. */
export class BatchRoute {
  private constructor();
  /** Each home to read from, with the positions of its keys. Every key is there once. */
  readonly read: Map<string, number[]>;
  /** Rounds of writes, each like `read`. Finish one before you begin the next. */
  readonly write: Map<string, number[]>[];
  /** The epoch of the document that the route came from. */
  readonly epoch: number;
  /** Ends the route. Closing it again is harmless. */
  close(): void;
  [Symbol.dispose](): void;
}

/** One request's place on a home. It counts until it is closed, by `using` or `close()`. */
export class Lease {
  private constructor();
  /** Where to send the request. */
  readonly home: string;
  /** Ends the lease. Closing it again is harmless. */
  close(): void;
  [Symbol.dispose](): void;
}

// Declared here too, so that these types compile without the library `esnext.disposable`.
declare global {
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
}
