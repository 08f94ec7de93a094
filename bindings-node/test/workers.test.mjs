import assert from "node:assert/strict";
import { once } from "node:events";
import test from "node:test";
import { Worker } from "node:worker_threads";
import { Router, shard, shardMany } from "shardwise";
import { range, run } from "./support.mjs";

const program = (name) => new URL(`programs/${name}.mjs`, import.meta.url);

for (const ending of ["return", "exit", "terminate"]) {
  test(`loaded only in workers that ${ending}, again and again, the process exits cleanly`, () => {
    assert.equal(run(process.execPath, ["test/programs/only-in-workers.mjs", ending]), "24");
  });
}

test("eight workers each see one whole topology while it is swapped", async () => {
  const keys = range(2000);
  const routers = range(5, (extra) => new Router(range(3 + extra, String), { algorithm: "ring" }));
  const expected = new Map(routers.map((router) => [router.fingerprint, router.nodeMany(keys)]));
  await Promise.all(
    range(8, async () => {
      const worker = new Worker(program("follow-topology"), { workerData: keys });
      try {
        for (const router of routers) {
          worker.postMessage(router.toJson());
          const [{ fingerprint, nodes }] = await once(worker, "message");
          assert.equal(fingerprint, router.fingerprint);
          assert.deepEqual(nodes, expected.get(fingerprint));
        }
      } finally {
        await worker.terminate();
      }
    }),
  );
});

test("a shared buffer that another thread grows and writes to gives a result", async () => {
  const buffer = new SharedArrayBuffer(16, { maxByteLength: 4096 });
  new Uint8Array(buffer).set(Buffer.from("user:123"));
  const keys = range(200, (index) => new Uint8Array(buffer, 0, index % 2 ? undefined : 8));
  const worker = new Worker(program("grow-buffer"), { workerData: buffer });
  const exited = once(worker, "exit");
  await once(worker, "online");
  do {
    const shards = shardMany(keys, 1024);
    assert.ok(shards.every((placed, index) => (index % 2 ? placed < 1024 : placed === 928)));
  } while (buffer.byteLength < buffer.maxByteLength);
  await exited;
  assert.equal(shard(keys[1], 1024), shard(Uint8Array.from(keys[1]), 1024));
});
