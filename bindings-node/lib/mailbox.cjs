// Saves a lookup a fifth to a third of its time; see src/mailbox.rs.

const { fail, native } = require("./load.cjs");

const mailbox = new Int32Array(native.mailbox);
const ARGUMENT = 0;
const RESULT = 1;
const FAILED = -1;

/**
 * @param {import("./native.cjs").Lookup} lookup
 * @returns {(key: unknown, int32: number) => number}
 */
function throughMailbox(lookup) {
  return (key, int32) => {
    mailbox[ARGUMENT] = int32;
    // So that no failure, however it comes about, leaves the last key's shard to be read.
    mailbox[RESULT] = FAILED;
    lookup(key);
    return mailbox[RESULT] === FAILED ? fail() : mailbox[RESULT];
  };
}

module.exports = { throughMailbox };
