// What opening and closing a route adds to a lookup.

import { Cluster, Router } from "../../../bindings-node/lib/index.cjs";
import { keyByKey, time } from "./harness.mjs";

const BATCH_KEYS = 100;

/** @param {string[]} keys */
export async function measureCluster(keys) {
  const router = new Router(Array.from({ length: 16 }, (_, index) => `node-${index}`));
  const cluster = Cluster.fromJson(router.toJson());
  const routes = keyByKey(keys, (key) => {
    const route = cluster.route(key);
    route.close();
    return route.read[0];
  });
  const [route_ns, node_ns] = await time([routes, keyByKey(keys, (key) => router.node(key))]);
  const batches = Array.from({ length: keys.length / BATCH_KEYS }, (_, index) =>
    keys.slice(index * BATCH_KEYS, (index + 1) * BATCH_KEYS),
  );
  const manyRoutes = keyByKey(batches, (batch) => {
    const route = cluster.routeMany(batch);
    route.close();
    return route.read.size;
  });
  const manyNodes = keyByKey(batches, (batch) => router.nodeMany(batch).length);
  const [route_many_ns, node_many_ns] = await time([manyRoutes, manyNodes]);
  return { node_ns, route_ns, node_many_ns, route_many_ns };
}
