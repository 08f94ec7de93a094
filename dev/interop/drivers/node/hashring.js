// Places keys with hashring.

import HashRing from "hashring";
import { serve } from "./requests.js";

await serve((settings, members) => {
  const names = members.filter((_, at) => at % 2 === 0);
  const weights = names.map((name, at) => [name, Number(members[2 * at + 1])]);
  const ring = new HashRing(Object.fromEntries(weights));
  if (settings.includes("first-fails")) {
    ring.remove(names[0]);
  }
  return (key) => names.indexOf(ring.get(key.toString()));
});
