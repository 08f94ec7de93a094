// Places keys with hashring. peers/libraries.py describes the arguments and streams.

import { text } from "node:stream/consumers";
import HashRing from "hashring";

const [mode, ...servers] = process.argv.slice(2);
const names = servers.filter((_, at) => at % 2 === 0);
const weights = names.map((name, at) => [name, Number(servers[2 * at + 1])]);
const ring = new HashRing(Object.fromEntries(weights));
if (mode.includes("first-fails")) {
  ring.remove(names[0]);
}

const lines = (await text(process.stdin)).split("\n").slice(0, -1);
const keys = lines.map((line) => Buffer.from(line, "hex").toString());
console.log(keys.map((key) => names.indexOf(ring.get(key))).join("\n"));
