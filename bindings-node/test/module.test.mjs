import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import test from "node:test";
import * as esm from "shardwise";
import { fail, native } from "../lib/load.cjs";
import { PACKAGE, range, refuses } from "./support.mjs";

const require = createRequire(import.meta.url);

test("the back end is the native one, unless Node is told to load no addons", () => {
  assert.equal(esm.backend, process.env.NODE_OPTIONS?.includes("--no-addons") ? "wasm" : "native");
});

test("import and require give the same objects", () => {
  const named = Object.entries(esm).filter(
    ([name]) => !["default", "module.exports"].includes(name),
  );
  assert.deepEqual(Object.fromEntries(named), require("shardwise"));
});

test("the version is the workspace's", () => {
  const manifest = readFileSync(join(PACKAGE, "../Cargo.toml"), "utf8");
  assert.equal(esm.version, manifest.match(/^version = "(.*)"/m)[1]);
});

test("a second copy of the package, as test runners load, has errors of its own class", () => {
  for (const path of Object.keys(require.cache)) delete require.cache[path];
  const copy = require("shardwise");
  assert.notEqual(copy.ShardwiseError, esm.ShardwiseError);
  for (const { Router, ShardwiseError, shard } of [copy, esm]) {
    assert.throws(() => shard("a", 0), ShardwiseError);
    assert.equal(new Router({ shards: 1024 }).shard("user:123"), 928);
  }
});

test("a panic becomes an exception, and later calls work", () => {
  const router = new esm.Router(["a", "b", "c"]).withDown(["b"]);
  const before = router.nodeMany(range(100));
  refuses(() => native.panicForTests() ?? fail(), "internal", { has: ["asked for by a test"] });
  assert.equal(esm.shard("user:123", 1024), 928);
  assert.deepEqual(router.nodeMany(range(100)), before);
});

test("an error's stack starts with its class and reaches the caller", () => {
  assert.throws(() => esm.shard("a", 0), { stack: /^ShardwiseError: .*module\.test\.mjs/s });
});
