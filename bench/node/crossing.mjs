// The floor under a batch: two ways to get the keys out of their strings, with no routing.

import { collect } from "../../bindings-node/lib/hot.cjs";
import { native } from "../../bindings-node/lib/load.cjs";
import { keys } from "./harness.mjs";

const GROUP = 4000;

export function spreadOnly() {
  for (let group = 0; group < keys.length; group += GROUP) {
    const batch = native.openBatch();
    for (let start = group; start < group + GROUP; start += native.CHUNK) {
      collect(keys.slice(start, Math.min(start + native.CHUNK, group + GROUP)));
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
