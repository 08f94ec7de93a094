import assert from "node:assert/strict";
import test from "node:test";
import { runInNewContext } from "node:vm";
import { jump, shard, shardMany, xxh64 } from "shardwise";
import { range, refuses } from "./support.mjs";

const WIDE = 2 ** 31 - 1;

/** Holds every way in for `key` to the hash of `bytes`, which Node's own encoder made. */
function assertSameKey(key, bytes) {
  assert.equal(xxh64(key), xxh64(bytes));
  const expected = jump(xxh64(bytes), WIDE);
  assert.equal(shard(key, WIDE), expected);
  assert.deepEqual([...shardMany([key, key], WIDE)], [expected, expected]);
}

test("text is its UTF-8", () => {
  assert.equal(xxh64("😂"), 0x8b6a1811a1c37d6en);
  for (const text of ["😂", "é", "\0", "a\0b", "", " a ", "\ufeffa", "\u0161", "\x7f", "\x80"]) {
    assertSameKey(text, Buffer.from(text));
  }
});

test("a character is hashed whole at every offset, across each buffer's end", () => {
  for (const character of ["a", "é", "€", "😂", "\ufffd"]) {
    for (let length = 0; length < 2100; length++) {
      for (const text of ["x".repeat(length) + character, character.repeat(length)]) {
        assertSameKey(text, Buffer.from(text));
      }
    }
  }
});

test("a lone surrogate is refused at every offset", () => {
  for (const lone of ["\ud83d", "\ude02", "\ude02\ud83d", "\ufffd\ud83dx"]) {
    for (const length of [...range(300), 100_000]) {
      const text = "x".repeat(length) + lone;
      refuses(() => shard(text, 8), "invalid_text");
      refuses(() => shardMany(["a", text], 8), "invalid_text", { index: 1 });
    }
  }
});

test("halves of a pair in neighbouring keys are not joined", () => {
  refuses(() => shardMany(["a\ud83d", "\ude02b"], 8), "invalid_text", { index: 0 });
});

test("a key of a megabyte is hashed whole", () => {
  for (const text of ["k".repeat(2 ** 20), "😂\ufffd".repeat(2 ** 18)])
    assertSameKey(text, Buffer.from(text));
});

test("a view gives exactly the bytes that it shows", () => {
  const text = Buffer.from("..user:123..");
  const buffers = [
    new ArrayBuffer(12),
    new ArrayBuffer(12, { maxByteLength: 99 }),
    new SharedArrayBuffer(12),
    runInNewContext("new ArrayBuffer(12)"),
  ];
  for (const buffer of buffers) {
    new Uint8Array(buffer).set(text);
    assertSameKey(new Uint8Array(buffer).subarray(2, 10), "user:123");
    assertSameKey(new DataView(buffer, 2, 8), "user:123");
    assertSameKey(new Uint8Array(buffer, 5, 0), "");
  }
  const pooled = Buffer.from("user:123");
  assert.ok(pooled.buffer.byteLength > 8);
  assertSameKey(pooled, "user:123");
  assertSameKey(Uint8Array.from(pooled).buffer, "user:123");
  assertSameKey(new ArrayBuffer(0), "");
});

test("a view follows its resized buffer", () => {
  for (const View of [Uint8Array, DataView]) {
    const buffer = new ArrayBuffer(2 ** 20, { maxByteLength: 2 ** 21 });
    new Uint8Array(buffer).set(Buffer.from("user:123"));
    const [tracking, outOfBounds] = [new View(buffer), new View(buffer, 2 ** 19, 4096)];
    buffer.resize(8);
    assertSameKey(tracking, "user:123");
    assertSameKey(outOfBounds, "");
  }
});

test("a detached buffer is refused, not taken for the empty key", () => {
  const buffer = new ArrayBuffer(8);
  const keys = [buffer, new Uint8Array(buffer), new DataView(buffer, 1)];
  structuredClone(buffer, { transfer: [buffer] });
  for (const key of keys) refuses(() => shard(key, 8), "invalid_buffer", { has: ["detached"] });
});

test("an integer is its decimal text", () => {
  const integers = range(1000, (index) => index + 1);
  for (const integer of [...integers, 0, -0, -1, 2 ** 53 - 1, 1 - 2 ** 53]) {
    assertSameKey(integer, String(integer));
    assertSameKey(BigInt(integer), String(integer));
  }
  assert.equal(new Set(shardMany(integers, 16)).size, 16);
});

test("a number past the safe integers is refused", () => {
  for (const key of [2 ** 53, -(2 ** 53), 1e300, 2n ** 127n, -(2n ** 127n), 2n ** 4000n + 1n]) {
    refuses(() => shard(key, 8), "integer_out_of_range");
  }
  refuses(() => jump(2 ** 53, 8), "invalid_hash", { has: ["BigInt"] });
  refuses(() => jump(0.5, 8), "invalid_hash");
});

test("nothing else is coerced to a key", () => {
  const others = [undefined, null, true, 0.5, NaN, Infinity, Symbol(), () => "a"];
  for (const key of [...others, Object("a"), new Float64Array(1), { toString: () => "a" }]) {
    refuses(() => shard(key, 8), "wrong_type");
  }
});

test("a hash is taken signed or unsigned", () => {
  assert.equal(jump(-1000n, WIDE), jump(2n ** 64n - 1000n, WIDE));
  assert.equal(jump(-1000, WIDE), jump(2n ** 64n - 1000n, WIDE));
  refuses(() => jump(2n ** 64n, 8), "invalid_hash");
  refuses(() => jump("1", 8), "wrong_type", { has: ["hash", "string"] });
});

test("a count is never coerced", () => {
  assert.equal(shard("user:123", 1024n), 928);
  refuses(() => shard("a", 2n ** 64n + 5n), "invalid_shard_count");
  refuses(() => shard("a"), "wrong_type", { has: ["shard count", "undefined"] });
  for (const count of ["8", null, true, [8]]) refuses(() => shard("a", count), "wrong_type");
});
