// A clone has no WebAssembly to fall back to. dev/platforms/javascript/ tests the package that has.

import assert from "node:assert/strict";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { libraryPath, platformName } from "../lib/backend/platform.cjs";
import { attempt, runModule, temporaryFolder } from "./support.mjs";

function loadFailure(preparation, env = {}) {
  const args = ["--eval", `${preparation}; require("shardwise")`];
  const { status, stderr } = attempt(process.execPath, args, { env: { ...process.env, ...env } });
  assert.equal(status, 1);
  return stderr;
}

const pretend = (platform, arch) =>
  `Object.defineProperties(process, { platform: { value: "${platform}" }, arch: { value: "${arch}" } })`;

test("on another platform, the error says what was looked for", () => {
  const failure = loadFailure(pretend("aix", "ppc64"));
  assert.ok(failure.includes(`${libraryPath("aix-ppc64")}, which does not exist`));
  assert.match(failure, /has no WebAssembly.*make dist-all/);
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
