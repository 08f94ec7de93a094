// Installs the package in each way that docs/languages/node.md gives, into an empty folder outside the checkout.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { version } from "shardwise";
import { attempt, PACKAGE, run, runModule, temporaryFolder } from "./support.mjs";

const ROOT = resolve(PACKAGE, "..");

function installAndRoute(t, source, env = process.env) {
  const options = { cwd: temporaryFolder(t), env };
  writeFileSync(join(options.cwd, "package.json"), "{}");
  run("npm", ["install", source], options);
  const route = 'console.log(shard("user:123", 1024), version)';
  const required = `const { shard, version } = require("shardwise"); ${route}`;
  assert.equal(run(process.execPath, ["--eval", required], options), `928 ${version}`);
  assert.equal(
    runModule(`import { shard, version } from "shardwise"; ${route}`, options),
    `928 ${version}`,
  );
  assertTypesResolve(options);
  return options.cwd;
}

function assertTypesResolve(options) {
  const files = ["check.mts", "check.cts"];
  const source = 'import { shard } from "shardwise"; shard("a", 1) satisfies number;';
  for (const file of files) writeFileSync(join(options.cwd, file), source);
  const tsc = join(PACKAGE, "node_modules/.bin/tsc");
  run(tsc, ["--noEmit", "--strict", "--module", "nodenext", ...files], options);
}

/** A clone has nothing built. To save time its builds are unoptimised, and share one folder. */
function freshClone(t) {
  const clone = temporaryFolder(t);
  run("git", ["clone", "--quiet", ROOT, clone]);
  const env = {
    ...process.env,
    CARGO_TARGET_DIR: join(ROOT, "build/node-install"),
    CARGO_PROFILE_RELEASE_OPT_LEVEL: "0",
    CARGO_PROFILE_RELEASE_LTO: "off",
  };
  return { clone, env };
}

test("from the tarball, with no Rust on the PATH", (t) => {
  const bin = join(temporaryFolder(t), "bin");
  mkdirSync(bin);
  for (const name of ["node", "npm", "sh"]) {
    const paths = process.env.PATH.split(delimiter).map((folder) => join(folder, name));
    symlinkSync(paths.find(existsSync), join(bin, name));
  }
  const env = { ...process.env, PATH: bin };
  assert.equal(attempt("cargo", ["--version"], { env }).error?.code, "ENOENT");

  const folder = installAndRoute(t, join(ROOT, `dist/shardwise-${version}.tgz`), env);
  const manifest = JSON.parse(readFileSync(join(folder, "node_modules/shardwise/package.json")));
  assert.equal(manifest.version, version);
});

test("from a path", (t) => {
  const { clone, env } = freshClone(t);
  installAndRoute(t, clone, env);
});

test("from a git URL, and again from the lock file", (t) => {
  const { clone, env } = freshClone(t);
  const cwd = installAndRoute(t, `git+${pathToFileURL(clone)}`, env);
  run("npm", ["ci"], { cwd, env });
  assert.equal(
    run(process.execPath, ["--print", 'require("shardwise").version'], { cwd }),
    version,
  );
});
