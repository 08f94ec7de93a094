// What opening and closing a route adds to a lookup.

import { Cluster, Router } from "../../../bindings-node/lib/index.cjs";
import { keyByKey, time } from "./harness.mjs";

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
  return { node_ns, route_ns };
}
