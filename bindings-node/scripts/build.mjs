// Builds the native library for the platform that runs this, and prints where it put it.

import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { libraryPath, platformName } from "../lib/backend/platform.cjs";

const platform = platformName();
const command = [
  "build",
  "--release",
  "--locked",
  "--lib",
  "--message-format=json-render-diagnostics",
];
// Rust links musl statically by default, and a shared library cannot be.
const rustflags = `${process.env.RUSTFLAGS ?? ""} -C target-feature=-crt-static`;

const cargo = spawnSync("cargo", command, {
  cwd: new URL("..", import.meta.url),
  env: platform.endsWith("-musl") ? { ...process.env, RUSTFLAGS: rustflags } : process.env,
  stdio: ["ignore", "pipe", "inherit"],
  encoding: "utf8",
  maxBuffer: Infinity,
});
if (cargo.error) {
  console.error(`Building Shardwise needs Rust's cargo on the PATH (${cargo.error.message}).`);
}
if (cargo.status !== 0) process.exit(1);

const artifact = cargo.stdout
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line))
  .findLast(
    (message) => message.reason === "compiler-artifact" && message.target.name === "shardwise_node",
  );

const path = libraryPath(platform);
mkdirSync(dirname(path), { recursive: true });
// Writing over a library in place would crash a process that has it loaded.
copyFileSync(artifact.filenames[0], `${path}.new`);
renameSync(`${path}.new`, path);
console.log(path);
