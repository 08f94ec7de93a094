// Spoils the built-in prototypes, one way after another. Every call must give what it gave before.

import assert from "node:assert/strict";
import { CALLS, outcome } from "./every-call.mjs";

const FIELDS = "code index id algorithm shardCount fingerprint key shard node".split(" ");

/** Each gives the prototype, names and descriptor of the properties to add. */
const HOSTILITIES = {
  "a code with only a getter": [Error.prototype, ["code", "index"], { get: () => "x" }],
  "setters that throw": [Object.prototype, FIELDS, { set: () => assert.fail("a setter ran") }],
  "read-only fields": [Object.prototype, FIELDS, { value: 7 }],
  "elements that swallow": [Array.prototype, ["0", "1", "2", "3"], { get: () => 0, set() {} }],
  "default options": [Object.prototype, ["threads", "into", "maxLoad"], { value: 0 }],
  "a get in every descriptor": [Object.prototype, ["get"], { value: () => 0 }],
  "toJSON on objects": [Object.prototype, ["toJSON"], { value: () => "x" }],
  "toJSON on arrays": [Array.prototype, ["toJSON"], { value: () => ["x"] }],
  "toJSON on BigInts": [BigInt.prototype, ["toJSON"], { value: () => "x" }],
};

const expected = CALLS.map(outcome);
for (const [hostility, [prototype, names, descriptor]] of Object.entries(HOSTILITIES)) {
  for (const name of names) {
    Object.defineProperty(prototype, name, { ...descriptor, configurable: true });
  }
  const outcomes = CALLS.map(outcome);
  for (const name of names) delete prototype[name];
  assert.deepEqual({ hostility, outcomes }, { hostility, outcomes: expected });
}

// When no error can be built, a refusal is still an exception, and leaves nothing behind.
const { captureStackTrace } = Error;
const refusals = CALLS.filter((_, index) => /^[a-z_]{2,} (false|\d+) /.test(expected[index]));
Error.captureStackTrace = () => {
  throw "no error";
};
const thrown = refusals.map((call) => {
  try {
    return call();
  } catch (error) {
    return error;
  }
});
Error.captureStackTrace = captureStackTrace;
assert.deepEqual(new Set(thrown), new Set(["no error"]));
assert.deepEqual(CALLS.map(outcome), expected);
console.log("done");
