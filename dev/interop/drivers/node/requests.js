// Reads and answers a driver's requests, which peers/drivers.py describes.

import { createInterface } from "node:readline";

export async function* requests() {
  const lists = [];
  for await (const line of createInterface({ input: process.stdin })) {
    if (lists.push(line.split("\t")) === 3) {
      const [settings, members, keys] = lists.splice(0);
      yield { settings, members, keys: keys.map((key) => Buffer.from(key, "hex")) };
    }
  }
}

/** `placement(settings, members)` gives a function from a key, as a Buffer, to its shard. */
export async function serve(placement) {
  for await (const { settings, members, keys } of requests()) {
    const place = placement(settings, members);
    console.log(keys.map((key) => place(key)).join("\t"));
  }
}
