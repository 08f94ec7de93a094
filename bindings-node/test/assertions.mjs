import assert from "node:assert/strict";
import { ShardwiseError } from "shardwise";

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
