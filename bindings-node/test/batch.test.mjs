import assert from "node:assert/strict";
import test from "node:test";
import { Router, shard, shardMany } from "shardwise";
import { range, refuses } from "./support.mjs";

const textKeys = (count) => range(count, (index) => `key:${index}`);
const oneByOne = (keys) => Uint32Array.from(keys, (key) => shard(key, 1024));

/** Makes reading `keys[index]` run `effect`, in the middle of a batch. */
function onRead(keys, index, effect) {
  const key = keys[index];
  const get = () => {
    effect();
    return key;
  };
  return Object.defineProperty(keys, index, { get });
}

test("a batch equals single calls around every chunk and group boundary", () => {
  const keys = textKeys(2 ** 18 + 2);
  const expected = oneByOne(keys);
  const counts = [0, 1, 7, ...range(15, (i) => 2 ** (i + 4)).flatMap((n) => [n - 1, n, n + 1])];
  for (const count of counts) {
    assert.deepEqual(shardMany(keys.slice(0, count), 1024), expected.slice(0, count));
    for (const threads of [1, 2]) {
      assert.deepEqual(
        shardMany(keys.slice(0, count), 1024, { threads }),
        expected.slice(0, count),
      );
    }
  }
});

test("keys of every kind mix in one batch", () => {
  const odd = ["é", "😂", "x".repeat(70_000), 7, 7n, Buffer.from("a"), ""];
  const keys = textKeys(20_000).map((key, i) =>
    i % 1499 === 0 ? odd[(i / 1499) % odd.length] : key,
  );
  assert.deepEqual(shardMany(keys, 1024), oneByOne(keys));
});

test("strings of any script and length are routed whole", () => {
  for (const letter of ["a", "é", "語", "😂"]) {
    const long = range(5, (i) => letter.repeat(2 ** 16 / letter.length + i - 2));
    const keys = [...range(3000, (i) => letter.repeat(i % 200) + i), "", ...long, ...long, ""];
    assert.deepEqual(shardMany(keys, 1024), oneByOne(keys));
  }
  assert.deepEqual([...shardMany(["", ""], 1024)], [332, 332]);
});

test("a router's batch of any size equals single calls", () => {
  const router = new Router(range(16, String)).withDown(["3"]);
  const odd = ["é", 7, Buffer.from("a"), new Date(0), ["a", 1], ""];
  for (const count of [...range(36, Number), 127, 128, 129, 255, 256, 257, 258, 259]) {
    for (const keys of [textKeys(count), range(count, (i) => odd[i % odd.length])]) {
      const each = (call) => keys.flatMap((key) => router[call](key, 2));
      assert.deepEqual(router.nodeMany(keys), each("node"));
      assert.deepEqual(router.shardMany(keys), Uint32Array.from(each("shard")));
      assert.deepEqual(router.replicaNodesMany(keys, 2), each("replicaNodes"));
      assert.deepEqual([...router.replicaShardsMany(keys, 2)], each("replicaShards"));
    }
  }
});

test("random strings give the answers of single calls, or the first one's refusal", () => {
  const pieces = [
    "",
    "a",
    "\0",
    "\x7f",
    "\x80",
    "é",
    "\u0100",
    "語",
    "\ufffd",
    "😂",
    "x".repeat(700),
  ];
  let state = 1;
  const below = (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  for (let round = 0; round < 200; round++) {
    const kinds = 1 + below(pieces.length);
    const keys = range(1 + below(600), () => range(below(5), () => pieces[below(kinds)]).join(""));
    assert.deepEqual(shardMany(keys, 1024), oneByOne(keys));
    const index = below(keys.length);
    keys[index] += ["\ud83d", "\ude02"][below(2)];
    refuses(() => shardMany(keys, 1024), "invalid_text", { index });
  }
});

test("the halves of a surrogate pair in neighbouring keys are refused", () => {
  for (const index of [0, 100, 255, 5000]) {
    const keys = [...textKeys(index), "a\ud83d", "\ude02b"];
    refuses(() => shardMany(keys, 8), "invalid_text", { index });
    refuses(() => shardMany(keys, 8, { threads: 1 }), "invalid_text", { index });
  }
});

test("any iterable is a batch, but a single key is not", () => {
  const keys = [1, 2, 3];
  for (const batch of [
    new Set(keys),
    keys.values(),
    Int32Array.from(keys),
    BigUint64Array.from(keys, BigInt),
  ]) {
    assert.deepEqual(shardMany(batch, 1024), oneByOne(keys));
  }
  for (const batch of [
    "abc",
    Object("abc"),
    Buffer.from("abc"),
    5,
    null,
    undefined,
    { length: 1 },
  ]) {
    refuses(() => shardMany(batch, 1024), "wrong_type", { has: ["keys"] });
  }
});

test("a null or a hole is refused by its index in the whole batch", () => {
  const router = new Router(["a", "b"]);
  for (const index of [0, 511, 512, 5000, 9999]) {
    const [withNull, withHole] = [textKeys(10_000), textKeys(10_000)];
    withNull[index] = null;
    delete withHole[index];
    for (const keys of [withNull, withHole]) {
      const expected = { index, has: [`key ${index}: `] };
      refuses(() => shardMany(keys, 8), "wrong_type", expected);
      refuses(() => router.nodeMany(keys, { threads: 2 }), "wrong_type", expected);
      refuses(() => router.assign(keys), "wrong_type", expected);
    }
  }
});

test("a huge sparse array is refused at its first hole", () => {
  refuses(() => shardMany(new Array(2 ** 28), 8, { threads: 2 }), "wrong_type", { index: 0 });
});

test("options are checked, even for no keys", () => {
  for (const threads of [0, -1, 1.5, NaN]) {
    refuses(() => shardMany([], 8, { threads }), "invalid_thread_count");
  }
  refuses(() => shardMany([], 0), "invalid_shard_count");
  refuses(() => shardMany([], 8, { threads: null }), "wrong_type");
  refuses(() => shardMany([], 8, 2), "wrong_type", { has: ["threads"] });
  refuses(() => shardMany([], 8, { thread: 2 }), "wrong_type", { has: ['"thread"'] });
  refuses(() => new Router(["a"]).assign([], { max_load: 2 }), "wrong_type", { has: ["maxLoad"] });
});

test("shards are written into an array that has room, and only over its start", () => {
  for (const count of [0, 2, 16, 17, 10_000]) {
    const keys = textKeys(count);
    const expected = oneByOne(keys);
    const whole = new Uint32Array(count + 2).fill(7777);
    const shards = new Router({ shards: 1024 }).shardMany(keys, { into: whole.subarray(1) });
    assert.deepEqual(shards, expected);
    assert.equal(shards.buffer, whole.buffer);
    assert.deepEqual([...whole], [7777, ...expected, 7777]);
  }
  const short = Uint32Array.of(7777);
  assert.deepEqual([...shardMany(["user:123", "a"], 1024, { into: short })], [928, 894]);
  assert.deepEqual([...short], [7777]);
});

test("an array to write into must be an unshared Uint32Array that stays whole", () => {
  for (const into of [null, [0], new Int32Array(1), new Uint32Array(new SharedArrayBuffer(4))]) {
    refuses(() => shardMany(["a"], 8, { into }), "wrong_type", { has: ["into"] });
  }
  for (const spoil of [
    (buffer) => buffer.resize(4),
    (buffer) => structuredClone(buffer, { transfer: [buffer] }),
  ]) {
    const into = new Uint32Array(new ArrayBuffer(24_000, { maxByteLength: 24_000 }));
    const keys = onRead(textKeys(6000), 5000, () => spoil(into.buffer));
    refuses(() => shardMany(keys, 8, { into }), "invalid_buffer", { has: ["into"] });
  }
});

test("a small result is the caller's own, and a refused batch leaves no keys behind", () => {
  const first = shardMany(["user:123"], 1024);
  refuses(() => shardMany(["b", null], 8), "wrong_type", { index: 1 });
  assert.deepEqual([...shardMany(["a"], 1024), ...first], [894, 928]);
});

test("a buffer detached during a batch was either copied already or is refused", () => {
  const detachAt = (index) => {
    const key = Uint8Array.from(Buffer.from("user:123"));
    const keys = textKeys(6000).with(3000, key);
    return onRead(
      keys,
      index,
      () => key.length && structuredClone(key, { transfer: [key.buffer] }),
    );
  };
  assert.equal(shardMany(detachAt(5999), 1024, { threads: 2 })[3000], 928);
  refuses(() => shardMany(detachAt(3001), 1024), "invalid_buffer", { index: 3000 });
});

test("a buffer that shrinks during a batch is read at its new size", () => {
  const buffer = new ArrayBuffer(2 ** 20, { maxByteLength: 2 ** 20 });
  new Uint8Array(buffer).set(Buffer.from("user:123"));
  const keys = onRead([new Uint8Array(buffer), "a"], 1, () => buffer.resize(8));
  assert.deepEqual([...shardMany(keys, 1024, { threads: 1 })], [928, 894]);
});

test("an array that shrinks during a batch is refused", () => {
  const keys = textKeys(6000);
  onRead(keys, 10, () => {
    keys.length = 4096;
  });
  refuses(() => shardMany(keys, 8), "wrong_type", { index: 4096 });
});

test("a batch inside a batch disturbs neither", () => {
  const keys = onRead(textKeys(3000), 700, () => {
    assert.deepEqual([...shardMany(["user:123"], 1024)], [928]);
    assert.deepEqual(shardMany(range(300, String), 1024), oneByOne(range(300, String)));
    refuses(() => shardMany(["a", null], 8), "wrong_type", { index: 1 });
  });
  assert.deepEqual(shardMany(keys, 1024), oneByOne(textKeys(3000)));
});

test("an exception from the caller's own code passes through", () => {
  const keys = onRead(textKeys(3000), 700, () => assert.fail("mine"));
  assert.throws(() => shardMany(keys, 8), { message: "mine" });
  assert.deepEqual([...shardMany(["a"], 1024)], [894]);
});
