import assert from "node:assert/strict";
import test from "node:test";
import { runInNewContext } from "node:vm";
import { Router, shard, shardMany } from "shardwise";
import { range, refuses, run } from "./support.mjs";

function survives(program, ...args) {
  assert.equal(run(process.execPath, [`test/programs/${program}.mjs`, ...args]), "done");
}

test("at the end of the stack, a call gives its answer or a RangeError", () => {
  survives("end-of-stack");
});

test("no answer or error depends on what was added to the built-in prototypes", () => {
  survives("hostile-prototypes");
});

for (const ending of ["return", "exit"]) {
  test(`the main thread can ${ending} while workers are inside calls`, () => {
    for (let round = 0; round < 3; round++) survives("exit-under-workers", ending);
  });
}

test("a batch routes what indexing gives, whatever the array's class or realm", () => {
  class Reversing extends Array {
    slice(...bounds) {
      return super.slice(...bounds).reverse();
    }
  }
  class Listing extends Array {
    constructor(items) {
      super();
      this.push(...items);
    }
  }
  const keys = range(600, String);
  const expected = Uint32Array.from(keys, (key) => shard(key, 1024));
  for (const batch of [
    Reversing.from(keys),
    new Listing(keys),
    new Proxy(keys, {}),
    runInNewContext("[...keys]", { keys }),
  ]) {
    assert.deepEqual(shardMany(batch, 1024), expected);
  }
});

test("a proxy's impossible length is refused", () => {
  for (const length of [-1, 1.5, NaN, "2", 2n, 2 ** 32, undefined]) {
    const keys = new Proxy([], { get: (_, name) => (name === "length" ? length : "a") });
    refuses(() => shardMany(keys, 8), "wrong_type", { has: ["length"] });
  }
});

test("an into of another class gives only the new shards", () => {
  class Shards extends Uint32Array {
    constructor() {
      super([7, 7, 7]);
    }
  }
  assert.deepEqual([...shardMany(["a"], 1024, { into: new Shards() })], [894]);
});

test("an into that hides its shared buffer is refused", () => {
  const into = new Uint32Array(new SharedArrayBuffer(4));
  Object.defineProperty(into, "buffer", { value: new ArrayBuffer(4) });
  refuses(() => shardMany(["a"], 8, { into }), "wrong_type", { has: ["into"] });
});

test("a subclass's overrides do not change the other methods", () => {
  class Logging extends Router {
    get nodes() {
      return ["x"];
    }
    shard() {}
    shardMany() {}
    replicaShards() {}
    toJson() {}
  }
  const answers = (router) => [
    router.node("k"),
    router.nodeMany(["k"]),
    router.replicaNodes("k", 2),
    router.toJSON(),
    router.equals(new Router(["a", "b"])),
  ];
  assert.deepEqual(answers(new Logging(["a", "b"])), answers(new Router(["a", "b"])));
});

test("a getter in a topology may make and use routers", () => {
  const node = {
    get name() {
      return range(2000, () => new Router(["b"]))[0].node("key");
    },
  };
  assert.deepEqual(new Router(["a"]).withNodes([node]).nodes, ["a", "b"]);
});

test("a node's own toJSON is used", () => {
  assert.deepEqual(new Router([new URL("redis://a:1")]).nodes, ["redis://a:1"]);
});
