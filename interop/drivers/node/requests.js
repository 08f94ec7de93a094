// Answers a driver's requests, which peers/drivers.py describes.

import { createInterface } from "node:readline";

/** `placement(settings, members)` gives a function from a key, as a Buffer, to its shard. */
export async function serve(placement) {
  const lists = [];
  for await (const line of createInterface({ input: process.stdin })) {
    if (lists.push(line.split("\t")) === 3) {
      const [settings, members, keys] = lists.splice(0);
      const place = placement(settings, members);
      console.log(keys.map((key) => place(Buffer.from(key, "hex"))).join("\t"));
    }
  }
}
