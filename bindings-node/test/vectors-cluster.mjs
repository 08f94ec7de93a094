// Asserts the vector file's scripts of calls on a cluster.

import assert from "node:assert/strict";
import { Cluster } from "shardwise";
import { refuses } from "./assertions.mjs";

const CALLS = {
  update: (cluster, { document }) => cluster.update(document),
  set_down: (cluster, { homes }) => cluster.setDown(homes) ?? null,
  route(cluster, { key, replicas }, opened) {
    const route = cluster.route(key, replicas === undefined ? undefined : { replicas });
    opened.push(route);
    return { read: route.read, write: route.write, copy_to: route.copyTo, epoch: `${route.epoch}` };
  },
  route_many(cluster, { keys, replicas }, opened) {
    const route = cluster.routeMany(keys, replicas === undefined ? undefined : { replicas });
    opened.push(route);
    const [read, ...write] = [route.read, ...route.write].map((map) => Object.fromEntries(map));
    return { read, write, epoch: `${route.epoch}` };
  },
  fingerprint: (cluster) => cluster.fingerprint,
  acquire(cluster, { key, max_load }, opened) {
    opened.push(cluster.acquire(key, { maxLoad: max_load }));
    return opened.at(-1).home;
  },
  close(_cluster, check, opened) {
    for (const number of check.opened) opened[number].close();
    return null;
  },
  state: (cluster) => ({
    epoch: `${cluster.epoch}`,
    settled_epoch: `${cluster.settledEpoch}`,
    phase: cluster.phase,
    homes: cluster.homes,
    fingerprint: cluster.router.fingerprint,
    loads: Object.fromEntries(cluster.loads),
  }),
};

export function checkCluster(entry, toKey) {
  const make = () => Cluster.fromJson(entry.document);
  if (entry.error) return refuses(make, entry.error, { has: entry.message_has });
  const [cluster, opened] = [make(), []];
  for (const check of entry.checks) {
    const keys = { key: check.key && toKey(check.key), keys: check.keys?.map((key) => toKey(key)) };
    const call = () => CALLS[check.call](cluster, { ...check, ...keys }, opened);
    if (check.error) refuses(call, check.error, { has: check.message_has, index: check.index });
    else assert.deepEqual(call(), check.expect);
  }
}
