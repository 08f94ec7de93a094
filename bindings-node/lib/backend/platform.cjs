const { readFileSync } = require("node:fs");
const { join } = require("node:path");

/** @returns {"gnu" | "musl"} */
function linuxLibc() {
  try {
    return /\/ld-musl-/.test(readFileSync("/proc/self/maps", "latin1")) ? "musl" : "gnu";
  } catch {
    // A diagnostic report works without /proc, but is too slow to be the first choice.
    const report = /** @type {{ header: object }} */ (process.report.getReport());
    return "glibcVersionRuntime" in report.header ? "gnu" : "musl";
  }
}

/** `linux-x64-gnu`, `darwin-arm64` and so on. */
function platformName() {
  const libc = process.platform === "linux" ? `-${linuxLibc()}` : "";
  return `${process.platform}-${process.arch}${libc}`;
}

/** @param {string} platform */
function libraryPath(platform) {
  return join(__dirname, "..", "..", "native", `shardwise.${platform}.node`);
}

module.exports = { platformName, libraryPath };
