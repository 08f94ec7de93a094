package io.shardwise;

import java.lang.ref.Reference;
import java.util.function.IntSupplier;

/**
 * Carries many keys to the core, in chunks that stay in the processor's cache. The {@code owner} is
 * the router that the job names, if any: each thread keeps it reachable.
 */
final class Batch {
  private static final int CHUNK_KEYS = 2048;
  private static final int CHUNK_BYTES = 1 << 16;

  private Batch() {}

  static int[] of(long job, Router owner, Object[] keys, int[] out, int threads) {
    IntSupplier keyColumns = owner == null ? () -> TypedKeys.ANY_COLUMNS : owner::keyColumns;
    BatchThreads.Part part =
        (start, end) -> {
          PackedKeys chunk = new PackedKeys(Math.min(end - start, CHUNK_KEYS), keyColumns);
          do {
            int most = Math.min(end - start, CHUNK_KEYS);
            int count = chunk.packAscii(keys, start, most, CHUNK_BYTES);
            if (count == 0) {
              count = chunk.pack(keys, start, most, CHUNK_BYTES);
            }
            Reply.number(Native.placeBytes(job, chunk.bytes, chunk.offsets, out, start, count));
            start += count;
          } while (start < end);
          Reference.reachabilityFence(owner);
        };
    return BatchThreads.run(part, keys.length, out, threads);
  }

  static int[] of(long job, Router owner, long[] keys, int[] out, int threads) {
    BatchThreads.Part part =
        (start, end) -> {
          do {
            int count = Math.min(end - start, CHUNK_KEYS);
            Reply.number(Native.placeIntegers(job, keys, out, start, count));
            start += count;
          } while (start < end);
          Reference.reachabilityFence(owner);
        };
    return BatchThreads.run(part, keys.length, out, threads);
  }

  static int[] replicas(long job, Router owner, Object[] keys, int count) {
    PackedKeys all = new PackedKeys(keys.length, owner::keyColumns);
    int keyCount = all.pack(keys, 0, keys.length, Integer.MAX_VALUE);
    return new Reply(Native.replicasMany(job, all.bytes, all.offsets, keyCount, count)).numbers();
  }

  /** Each key's shard depends on all the other keys, so the whole batch crosses in one call. */
  static int[] assign(long handle, Router owner, Object[] keys, double maxLoad) {
    PackedKeys all = new PackedKeys(keys.length, owner::keyColumns);
    int[] out = new int[all.pack(keys, 0, keys.length, Integer.MAX_VALUE)];
    Reply.number(Native.assign(handle, all.bytes, all.offsets, out, out.length, maxLoad));
    return out;
  }
}
