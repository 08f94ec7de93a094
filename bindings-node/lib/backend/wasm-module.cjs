// The WebAssembly is text in a module, so that any bundler takes it along with no settings.

function compile() {
  let base64;
  try {
    // @ts-expect-error: only the packed package has the file.
    base64 = require("../../native/shardwise.wasm.cjs");
  } catch (cause) {
    throw new Error(
      "This copy of Shardwise was built for one platform, and has no WebAssembly to use in a bundle " +
        "or anywhere else. Install the tarball that `make dist-all` writes, or build it on this " +
        "platform and keep it out of the bundle.",
      { cause },
    );
  }
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new WebAssembly.Module(bytes);
}

module.exports = { compile };
