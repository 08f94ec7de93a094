// The back end that is a native library.

/** @import { Addon, Backend } from "./interface.cjs" */

const ARGUMENT = 0;
const RESULT = 1;
const SCRATCH = 2;
const FAILED = -1;

/**
 * Unlike `require`, this takes a file of any name, and a bundler leaves it alone.
 * @param {string} path
 * @returns {Backend}
 */
function openAddon(path) {
  const loaded = { exports: Object.create(null) };
  process.dlopen(loaded, path);
  /** @type {Addon} */
  const addon = loaded.exports;
  const mailbox = new Int32Array(addon.mailbox);

  /**
   * Saves a lookup a fifth to a third of its time; see src/addon/mailbox.rs.
   * @type {(lookup: Addon["shard"]) => (key: unknown, int32: any) => number | undefined}
   */
  const throughMailbox = (lookup) => (key, int32) => {
    mailbox[ARGUMENT] = int32;
    // The result is cleared first, so that a failed call cannot leave the previous key's shard
    // there.
    mailbox[RESULT] = FAILED;
    lookup(key);
    return mailbox[RESULT] === FAILED ? undefined : mailbox[RESULT];
  };

  return {
    ...addon,
    name: "native",
    scratch: new Uint32Array(addon.mailbox, 4 * SCRATCH),
    typedKey: (key) => key,
    shard: throughMailbox(addon.shard),
    routerShard: throughMailbox(addon.routerShard),
    nodeIndex: throughMailbox(addon.nodeIndex),
  };
}

module.exports = { openAddon };
