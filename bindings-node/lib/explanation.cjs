/** @import * as api from "./index.cjs" */

/** @implements {api.Explanation} */
class Explanation {
  #json;
  #text;

  /**
   * @param {string} json
   * @param {string} text
   */
  constructor(json, text) {
    this.#json = json;
    this.#text = text;
    const fields = this.toJSON();
    this.key = fields.key;
    this.keyHex = fields.key_hex;
    this.hashedHex = fields.hashed_hex;
    this.hash = fields.hash === null ? null : BigInt(fields.hash);
    this.algorithm = fields.algorithm;
    this.fingerprint = fields.fingerprint;
    this.shard = fields.shard;
    this.node = fields.node;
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
