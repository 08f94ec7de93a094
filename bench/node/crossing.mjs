// The floor under a batch: two ways to get the keys out of their strings, with no routing.

import { fail, native } from "../../bindings-node/lib/load.cjs";
import { keys } from "./harness.mjs";

const GROUP = 4000;
const KEYS_PER_CALL = 250;

export function spreadOnly() {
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

/** This does less than a batch would need: it neither notes lengths nor checks for ASCII. */
export function joinOnly() {
  const bytes = Buffer.alloc(2 ** 16);
  for (let group = 0; group < keys.length; group += GROUP) {
    let text = "";
    for (let index = group; index < group + GROUP; index++) text += keys[index];
    bytes.write(text, "latin1");
  }
}
