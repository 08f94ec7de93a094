// Asserts the whole vector file, and that a trap does no harm. It runs in an application's folder.

import { backend, Router } from "shardwise";
import { fail, native } from "./node_modules/shardwise/lib/load.cjs";
import { refuses } from "./test/assertions.mjs";
import { sectionsOf } from "./test/vectors.mjs";
import vectors from "./vectors.json" with { type: "json" };

export function report() {
  const router = new Router({ shards: 1024 });
  refuses(() => native.panicForTests() ?? fail(), "internal", { has: ["asked for by a test"] });
  const sections = sectionsOf(vectors);
  for (const [, check] of sections) check();
  return `${sections.length} sections passed on ${backend}: ${router.shard("user:123")}`;
}
