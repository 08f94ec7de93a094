import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ShardwiseError } from "shardwise";

export const PACKAGE = fileURLToPath(new URL("..", import.meta.url));

export function range(count, make = (index) => index) {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Asserts the error's class, code and index, and that its message holds each of `has`. */
export function refuses(call, code, { has = [], index } = {}) {
  assert.throws(call, (error) => {
    assert.ok(error instanceof (code === "wrong_type" ? TypeError : ShardwiseError), error);
    assert.equal(error.code, code, error.message);
    assert.equal(error.index, index);
    for (const part of has)
      assert.ok(error.message.includes(part), `${error.message} lacks ${part}`);
    return true;
  });
}

export function attempt(command, args, options = {}) {
  return spawnSync(command, args, {
    cwd: PACKAGE,
    encoding: "utf8",
    timeout: 3_600_000,
    ...options,
  });
}

/** Runs a program that must succeed, and returns what it printed. */
export function run(command, args, options) {
  const { status, signal, error, stdout, stderr } = attempt(command, args, options);
  assert.equal(
    status,
    0,
    `${command} ${args.join(" ")}: ${error ?? signal ?? ""}\n${stdout}${stderr}`,
  );
  return stdout.trim();
}

export function runModule(source, options) {
  return run(process.execPath, ["--input-type=module", "--eval", source], options);
}

export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "shardwise-test-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}
