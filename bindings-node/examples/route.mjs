// Reads a key a line, and prints KEY<TAB>SHARD for 1,024 shards.

import { createInterface } from "node:readline";
import { shard } from "shardwise";

for await (const key of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
  process.stdout.write(`${key}\t${shard(key, 1024)}\n`);
}
