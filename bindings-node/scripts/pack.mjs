// Packs lib/ and every library in native/ into DESTINATION/shardwise-VERSION.tgz.
// The version is the core's, so no committed package.json has one.

import { execSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { version } from "../lib/index.cjs";

const source = fileURLToPath(new URL("..", import.meta.url));
const destination = resolve(process.argv[2] ?? ".");
const manifest = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
const stage = mkdtempSync(join(tmpdir(), "shardwise-pack-"));

try {
  for (const folder of manifest.files) {
    cpSync(join(source, folder), join(stage, folder), { recursive: true });
  }
  cpSync(join(source, "../LICENSE"), join(stage, "LICENSE"));
  cpSync(join(source, "../docs/node.md"), join(stage, "README.md"));
  // With no scripts, installing the tarball builds nothing.
  const packed = { ...manifest, version, scripts: undefined, devDependencies: undefined };
  writeFileSync(join(stage, "package.json"), `${JSON.stringify(packed, null, 2)}\n`);

  mkdirSync(destination, { recursive: true });
  execSync("npm pack --loglevel=warn", {
    cwd: stage,
    env: { ...process.env, npm_config_pack_destination: destination },
    stdio: "inherit",
  });
} finally {
  rmSync(stage, { recursive: true });
}
