// Stores keys with memcached.

import { promisify } from "node:util";
import Memcached from "memcached";
import { requests } from "./requests.js";

for await (const { settings, members, keys } of requests()) {
  const weights = members.flatMap((name, at) => (at % 2 ? [] : [[name, Number(members[at + 1])]]));
  const namespace = settings.find((word) => word.startsWith("namespace="))?.split("=")[1] ?? "";
  const client = new Memcached(Object.fromEntries(weights), { namespace });
  const set = promisify(client.set.bind(client));
  for (const key of keys) {
    await set(key.toString(), "x", 0);
  }
  client.end();
  console.log(0);
}
