/** @import * as api from "./index.cjs" */

/** @implements {api.Explanation} */
class Explanation {
  #json;
  #text;
  // These are declared as fields, so that assigning them cannot run a setter on Object.prototype.
  key;
  keyHex;
  hashedHex;
  hash;
  algorithm;
  fingerprint;
  shard;
  node;
  pinned;
  preferences;

  /** @param {string} lines one of JSON, and then the text for people */
  constructor(lines) {
    const end = lines.indexOf("\n");
    this.#json = lines.slice(0, end);
    this.#text = lines.slice(end + 1);
    const fields = this.toJSON();
    this.key = fields.key;
    this.keyHex = fields.key_hex;
    this.hashedHex = fields.hashed_hex;
    this.hash = fields.hash === null ? null : BigInt(fields.hash);
    this.algorithm = fields.algorithm;
    this.fingerprint = fields.fingerprint;
    this.shard = fields.shard;
    this.node = fields.node;
    this.pinned = Object.hasOwn(fields, "pinned");
    this.preferences = fields.preferences;
  }

  /** @returns {api.ExplanationJson} */
  toJSON() {
    return JSON.parse(this.#json);
  }

  toString() {
    return this.#text;
  }
}

module.exports = { Explanation };
