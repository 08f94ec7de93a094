// Makes and drops 210 clusters with large rings, which come from "fromJson" or from "update". Prints
// the peak resident megabytes after a third of them, and after all.

import { Cluster } from "shardwise";

const ring = JSON.stringify({ nodes: ["a", "b"], down: ["a"], algorithm: "ring", points: 100_000 });
const make = {
  fromJson: () => Cluster.fromJson(ring),
  update: () => Cluster.fromJson('{"nodes": ["a"]}').update(ring),
}[process.argv[2]];
const peaks = [1, 2, 3].map(() => {
  for (let made = 0; made < 70; made++) make();
  return process.resourceUsage().maxRSS / 1024;
});
console.log(JSON.stringify([peaks[0], peaks[2]]));
