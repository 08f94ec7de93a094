// The floor under a batch: getting the keys out of their strings, with no routing.

import { fail, native } from "../../../bindings-node/lib/load.cjs";

const GROUP = 4000;
const KEYS_PER_CALL = 250;

/** @param {string[]} keys */
export function spreadOnly(keys) {
  const args = Array.from({ length: 2 + KEYS_PER_CALL });
  for (let group = 0; group < keys.length; group += GROUP) {
    const batch = native.openBatch();
    for (let start = group; start < group + GROUP; start += KEYS_PER_CALL) {
      args[0] = batch;
      args[1] = KEYS_PER_CALL;
      for (let i = 0; i < KEYS_PER_CALL; i++) args[2 + i] = keys[start + i];
      Reflect.apply(native.addKeys, undefined, args) ?? fail();
    }
    native.closeBatch(batch);
  }
}
