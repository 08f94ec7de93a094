import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export { range, refuses } from "./assertions.mjs";

export const PACKAGE = fileURLToPath(new URL("..", import.meta.url));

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
