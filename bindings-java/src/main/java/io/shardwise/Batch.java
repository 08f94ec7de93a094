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

  /** Up to this many keys are quicker one by one, which takes no array through JNI. */
  private static final int FEW_KEYS = 12;

  private static final int FEW_INTEGERS = 4;

  private Batch() {}

  static int[] of(long job, Router owner, Object[] keys, int[] out, int threads) {
    long[] integers = Conversions.integers(keys);
    if (integers != null) {
      return of(job, owner, integers, out, threads);
    }
    if (isFew(keys.length, FEW_KEYS, out, threads) && placedSingly(job, keys, out)) {
      Reference.reachabilityFence(owner);
      return out;
    }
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
    if (isFew(keys.length, FEW_INTEGERS, out, threads) && placedSingly(job, keys, out)) {
      Reference.reachabilityFence(owner);
      return out;
    }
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
    long[] integers = Conversions.integers(keys);
    if (integers != null) {
      return replicas(job, integers, count);
    }
    PackedKeys all = PackedKeys.all(keys, owner::keyColumns);
    int[] out = Reply.roomFor((long) keys.length * count);
    return Reply.numbers(
        Native.replicasOfBytes(job, all.bytes, all.offsets, keys.length, count, out, out.length),
        out);
  }

  static int[] replicas(long job, long[] keys, int count) {
    int[] out = Reply.roomFor((long) keys.length * count);
    return Reply.numbers(
        Native.replicasOfIntegers(job, keys, keys.length, count, out, out.length), out);
  }

  /** Each key's shard depends on all the other keys, so the whole batch crosses in one call. */
  static int[] assign(long handle, Router owner, Object[] keys, double maxLoad) {
    PackedKeys all = PackedKeys.all(keys, owner::keyColumns);
    int[] out = new int[keys.length];
    Reply.number(Native.assign(handle, all.bytes, all.offsets, out, out.length, maxLoad));
    return out;
  }

  /** An empty batch and an odd argument are left to the path that checks them. */
  private static boolean isFew(int count, int most, int[] out, int threads) {
    return count > 0 && count <= most && count <= out.length && threads > 0;
  }

  /**
   * Returns false at a typed key, or at a failure, which the batch repeats with the key's place.
   */
  private static boolean placedSingly(long job, Object[] keys, int[] out) {
    for (int i = 0; i < keys.length; i++) {
      byte[] key = Conversions.plainKey(keys[i], i);
      if (key == null) {
        return false;
      }
      long reply = Crossing.send(job, key);
      if (Reply.dropIfFailure(reply)) {
        return false;
      }
      out[i] = (int) reply;
    }
    return true;
  }

  private static boolean placedSingly(long job, long[] keys, int[] out) {
    for (int i = 0; i < keys.length; i++) {
      long reply = Native.lookupInteger(job, keys[i]);
      if (Reply.dropIfFailure(reply)) {
        return false;
      }
      out[i] = (int) reply;
    }
    return true;
  }
}
