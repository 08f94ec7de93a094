import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import test from "node:test";
import * as esm from "shardwise";
import { fail, native } from "../lib/load.cjs";
import { libraryPath, platformName } from "../lib/platform.cjs";
import { attempt, PACKAGE, refuses, runModule, temporaryFolder } from "./support.mjs";

const require = createRequire(import.meta.url);

function loadFailure(preparation, env = {}) {
  const args = ["--eval", `${preparation}; require("shardwise")`];
  const { status, stderr } = attempt(process.execPath, args, { env: { ...process.env, ...env } });
  assert.equal(status, 1);
  assert.match(stderr, /install Rust and run `node bindings-node\/scripts\/build\.mjs`/);
  return stderr;
}

const pretend = (platform, arch) =>
  `Object.defineProperties(process, { platform: { value: "${platform}" }, arch: { value: "${arch}" } })`;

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

test("on another platform, the error says what was looked for", () => {
  assert.ok(
    loadFailure(pretend("aix", "ppc64")).includes(
      `${libraryPath("aix-ppc64")}, which does not exist`,
    ),
  );
});

test("the C library is told from the process, with or without /proc", () => {
  const linux = (maps, header) => `${pretend("linux", "s390x")};
    const fs = require("node:fs"), read = fs.readFileSync;
    fs.readFileSync = (path, ...rest) => path === "/proc/self/maps" ? ${maps} : read(path, ...rest);
    process.report.getReport = () => ({ header: ${header} })`;
  const noProc = 'read("/no/such/file")';
  assert.match(loadFailure(linux('"r-xp /lib/ld-musl-s390x.so.1"')), /linux-s390x-musl\.node/);
  assert.match(loadFailure(linux('"r-xp /lib/ld64.so.1"')), /linux-s390x-gnu\.node/);
  assert.match(loadFailure(linux(noProc, "{}")), /linux-s390x-musl\.node/);
  assert.match(
    loadFailure(linux(noProc, '{ glibcVersionRuntime: "2.36" }')),
    /linux-s390x-gnu\.node/,
  );
});

test("SHARDWISE_NODE_LIBRARY names another library, and a damaged one is reported", (t) => {
  const path = join(temporaryFolder(t), "other.node");
  const env = { ...process.env, SHARDWISE_NODE_LIBRARY: path };
  writeFileSync(path, "not a library");
  assert.ok(loadFailure("", env).includes(`${path}, which did not load`));
  copyFileSync(libraryPath(platformName()), path);
  const source = 'import { shard } from "shardwise"; console.log(shard("user:123", 1024))';
  assert.equal(runModule(source, { env }), "928");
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
  refuses(() => native.panicForTests() ?? fail(), "internal", { has: ["asked for by a test"] });
  assert.equal(esm.shard("user:123", 1024), 928);
});

test("an error's stack starts with its class and reaches the caller", () => {
  assert.throws(() => esm.shard("a", 0), { stack: /^ShardwiseError: .*loader\.test\.mjs/s });
});
