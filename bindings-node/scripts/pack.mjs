// Packs lib/ and a folder of libraries into DESTINATION/shardwise-VERSION.tgz.
// Usage: pack.mjs DESTINATION VERSION LIBRARIES [REPOSITORY]. The version and the repository are
// those in Cargo.toml, so no committed package.json has them.

import { execSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const source = fileURLToPath(new URL("..", import.meta.url));
const [destination, version, libraries, address] = process.argv.slice(2);
const manifest = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
const stage = mkdtempSync(join(tmpdir(), "shardwise-pack-"));

try {
  cpSync(join(source, "lib"), join(stage, "lib"), { recursive: true });
  cpSync(libraries, join(stage, "native"), { recursive: true });
  const wasm = join(stage, "native/shardwise.wasm");
  if (existsSync(wasm)) {
    writeFileSync(`${wasm}.cjs`, `module.exports = "${readFileSync(wasm, "base64")}";\n`);
  }
  for (const notice of ["../LICENSE", "THIRD-PARTY-LICENSES.txt", "sbom.cdx.json"]) {
    cpSync(join(source, notice), join(stage, basename(notice)));
  }
  cpSync(join(source, "../docs/languages/node.md"), join(stage, "README.md"));
  const repository = address
    ? { type: "git", url: `git+${address.replace(/(\.git)?\/?$/, ".git")}` }
    : undefined;
  // With no scripts, installing the tarball builds nothing.
  const packed = {
    ...manifest,
    version,
    repository,
    scripts: undefined,
    devDependencies: undefined,
  };
  writeFileSync(join(stage, "package.json"), `${JSON.stringify(packed, null, 2)}\n`);

  mkdirSync(destination, { recursive: true });
  execSync("npm pack --loglevel=warn", {
    cwd: stage,
    env: { ...process.env, npm_config_pack_destination: resolve(destination) },
    stdio: "inherit",
  });
} finally {
  rmSync(stage, { recursive: true });
}
