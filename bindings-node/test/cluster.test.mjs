import assert from "node:assert/strict";
import test from "node:test";
import { BatchRoute, Cluster, Lease, Route, Router } from "shardwise";
import { range, refuses, runModule } from "./support.mjs";

const at = (epoch) => JSON.stringify({ epoch, nodes: ["a", "b", "c"] });

test("`using` closes a route and a lease", () => {
  const cluster = Cluster.fromJson(at(1));
  const opened = [cluster.route("key"), cluster.acquire("key")];
  assert.ok(opened[0] instanceof Route && opened[1] instanceof Lease);
  cluster.update(new TextEncoder().encode(at(2)));
  assert.deepEqual([cluster.settledEpoch, cluster.loads.get(opened[1].home)], [1, 1]);
  for (const each of opened) each[Symbol.dispose]();
  assert.deepEqual([cluster.settledEpoch, cluster.loads.get(opened[1].home)], [2, 0]);
  assert.equal(`${cluster}`, "Cluster(epoch=2, steady, homes=3)");
});

test("a refused call opens nothing", () => {
  const cluster = Cluster.fromJson(at(1));
  refuses(() => cluster.route(1.5), "wrong_type", { has: ["float"] });
  refuses(() => cluster.route("key", 2), "wrong_type", { has: ["{ replicas: 2 }"] });
  refuses(() => cluster.route("key", { replica: 2 }), "wrong_type", { has: ["unknown option"] });
  refuses(() => cluster.routeMany("key"), "wrong_type", { has: ["keys"] });
  refuses(() => cluster.routeMany(["key", null]), "wrong_type", { index: 1 });
  refuses(() => cluster.acquire("key", { maxLoad: "2" }), "wrong_type");
  refuses(() => cluster.update(), "wrong_type", { has: ["JSON must be"] });
  refuses(() => cluster.update({ epoch: 2 }), "wrong_type", { has: ["JSON must be"] });
  refuses(() => cluster.setDown("a"), "wrong_type", { has: ["homes"] });
  for (const Class of [Cluster, Route, BatchRoute, Lease])
    refuses(() => new Class(at(1)), "wrong_type");
  cluster.update(at(2));
  assert.equal(cluster.settledEpoch, 2);
});

test("a batch's route is the same for any size, and inside a getter of another batch", () => {
  const cluster = Cluster.fromJson(at(1));
  for (const count of [3, 257, 10_000]) {
    const keys = range(count, String);
    const expected = new Map();
    for (const [position, node] of cluster.router.nodeMany(keys).entries()) {
      expected.set(node, [...(expected.get(node) ?? []), position]);
    }
    const get = () => cluster.routeMany(["other"]).close() ?? "2";
    const route = cluster.routeMany(Object.defineProperty(keys, 2, { get }));
    route[Symbol.dispose]();
    assert.deepEqual([route.read, route.write], [expected, [expected]]);
  }
  cluster.update(at(2));
  assert.equal(cluster.settledEpoch, 2);
});

test("a cluster keeps its state while routers come and go", () => {
  const cluster = Cluster.fromJson(at(1));
  const route = cluster.route("key");
  cluster.update(at(2));
  // Enough to make the WebAssembly back end replace the instance that routers are in.
  for (const _ of range(40)) new Router(range(100, String), { algorithm: "ring" });
  assert.equal(cluster.settledEpoch, 1);
  route.close();
  assert.equal(cluster.settledEpoch, 2);
});

test("a million forgotten routes leave memory flat, and hold the settled epoch back", () => {
  const printed = runModule(`
    import { setFlagsFromString } from "node:v8";
    import { runInNewContext } from "node:vm";
    import { Cluster } from "shardwise";
    setFlagsFromString("--expose-gc");
    const cluster = Cluster.fromJson('${at(1)}');
    const bytesAfter = (count) => {
      for (let key = 0; key < count; key++) cluster.route(key);
      runInNewContext("gc")();
      return process.memoryUsage().rss;
    };
    const before = bytesAfter(300_000);
    const growth = bytesAfter(1_000_000) - before;
    cluster.update('${at(2)}');
    console.log(growth < 24e6, cluster.settledEpoch);`);
  assert.equal(printed, "true 1");
});

test("the router is built once for each change", () => {
  const cluster = Cluster.fromJson(at(1));
  assert.equal(cluster.router, cluster.router);
  cluster.setDown(["a"]);
  assert.deepEqual(cluster.router.down, ["a"]);
});

test("homes that keep changing do not fill the heap with copies of their names", () => {
  const printed = runModule(`
    import { GCProfiler } from "node:v8";
    import { Cluster } from "shardwise";
    const cluster = Cluster.fromJson('{"nodes": ["first"]}');
    const profiler = new GCProfiler();
    profiler.start();
    for (let epoch = 1; epoch <= 20_000; epoch++) {
      cluster.update(JSON.stringify({ epoch, nodes: ["pod-" + epoch] }));
      const route = cluster.route("key");
      if (route.read[0] !== "pod-" + epoch) throw new Error(route.read[0]);
      route.close();
    }
    const used = (moment) => moment.heapStatistics.usedHeapSize;
    const freed = profiler.stop().statistics.map((gc) => used(gc.beforeGC) - used(gc.afterGC));
    console.log(freed.reduce((sum, bytes) => sum + bytes, 0));`);
  // A copy of every name for each update would come to 1.6 GB.
  assert.ok(Number(printed) < 200e6, `${printed} bytes of garbage`);
});
