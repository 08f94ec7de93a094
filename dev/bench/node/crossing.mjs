// The floor under a batch: getting the keys out of their strings, with no routing.

import { addKeys } from "../../../bindings-node/lib/batch.cjs";
import { ANY_COLUMNS } from "../../../bindings-node/lib/keys.cjs";
import { fail, native } from "../../../bindings-node/lib/load.cjs";

const GROUP = 4000;

/** @param {string[]} keys */
export function copyOnly(keys) {
  for (let start = 0; start < keys.length; start += GROUP) {
    const batch = native.openBatch();
    if (!addKeys(batch, keys, ANY_COLUMNS, start, start + GROUP)) fail();
    native.closeBatch(batch);
  }
}
