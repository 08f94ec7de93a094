// What the Rust in src/ exports. It checks every argument typed `unknown` here.

/** Its router is freed with it, so keep the object, never the `id` alone. */
export interface Handle {
  readonly id: number;
  readonly algorithm: string;
  readonly shardCount: number;
  readonly fingerprint: string;
}

export interface HotFunctions {
  readonly mailbox: ArrayBuffer;
  shard(key: unknown): void;
  routerShard(key: unknown): void;
  collect(...keys: unknown[]): void;
  emptyCall(): void;
}

export interface Addon {
  readonly CHUNK: number;
  createErrorsWith(create: typeof import("./errors.cjs").createError): void;
  hotFunctions(): HotFunctions;
  version(): string;
  xxh64(key: unknown): bigint;
  jump(hash: unknown, shards: unknown): number;

  openBatch(): number;
  closeBatch(depth: number): void;
  shardBatch(shards: unknown, threads: unknown, out: Uint32Array): void;
  routeBatch(id: number, threads: unknown, out: Uint32Array): void;
  assignBatch(id: number, maxLoad: unknown, out: Uint32Array): void;

  fromJson(json: unknown): Handle;
  withNodes(id: number, json: string): Handle;
  withoutNodes(id: number, json: string): Handle;
  withDown(id: number, json: string): Handle;
  withShards(id: number, shards: unknown): Handle;
  toJson(id: number): string;
  describe(id: number): string;
  nodes(id: number): string[];
  requireNames(id: number): void;
  shardOfHash(id: number, hash: unknown): number;
  replicaShards(id: number, key: unknown, count: unknown): number[];
  explain(id: number, key: unknown): [json: string, text: string];
}
