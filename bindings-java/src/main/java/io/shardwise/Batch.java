package io.shardwise;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Carries many keys to the core, in chunks that stay in the processor's cache.
 *
 * <p>Packing is a large part of the work, so the threads are Java's: each packs its own range.
 */
final class Batch {
  private static final int CHUNK_KEYS = 2048;
  private static final int CHUNK_BYTES = 1 << 16;

  /** Fewer keys take less time than starting a thread does. */
  private static final int KEYS_WORTH_A_THREAD = 1 << 15;

  private interface Range {
    /** Makes at least one native call, so that an empty batch still has its arguments checked. */
    void place(int[] out, int start, int end);
  }

  private Batch() {}

  static int[] of(int job, long operand, Object[] keys, int threads) {
    return run(
        (out, start, end) -> place(job, operand, keys, out, start, end), keys.length, threads);
  }

  private static void place(int job, long operand, Object[] keys, int[] out, int start, int end) {
    int capacity = Math.min(end - start, CHUNK_KEYS);
    PackedTexts texts = new PackedTexts(capacity);
    PackedKeys others = new PackedKeys(capacity);
    do {
      int most = Math.min(end - start, CHUNK_KEYS);
      int count = texts.pack(keys, start, most, CHUNK_BYTES / Character.BYTES);
      if (count > 0) {
        Native.placeTexts(job, operand, texts.units, texts.offsets, out, start, count);
      } else {
        count = others.pack(keys, start, most, CHUNK_BYTES);
        Native.placePacked(job, operand, others.bytes, others.offsets, out, start, count);
      }
      start += count;
    } while (start < end);
  }

  static int[] of(int job, long operand, long[] keys, int threads) {
    Range range =
        (out, start, end) -> {
          do {
            int count = Math.min(end - start, CHUNK_KEYS);
            Native.placeIntegers(job, operand, keys, out, start, count);
            start += count;
          } while (start < end);
        };
    return run(range, keys.length, threads);
  }

  /** Loads depend on every key, so these cross all at once. */
  static int[] assign(long handle, Object[] keys, double maxLoad) {
    PackedKeys all = new PackedKeys(keys.length);
    int count = all.pack(keys, 0, keys.length, Integer.MAX_VALUE);
    return Native.assign(handle, all.bytes, all.offsets, count, maxLoad);
  }

  private static int[] run(Range range, int count, int threads) {
    int[] out = new int[count];
    int parts = 1;
    if (threads != 1) {
      Native.checkThreads(threads);
      int processors = Runtime.getRuntime().availableProcessors();
      parts = Math.min(Math.min(threads, processors), count / KEYS_WORTH_A_THREAD);
    }
    if (parts <= 1) {
      range.place(out, 0, count);
    } else {
      runOnThreads(range, out, parts);
    }
    return out;
  }

  private static void runOnThreads(Range range, int[] out, int parts) {
    List<CompletableFuture<Void>> others = new ArrayList<>(parts);
    try {
      for (int part = 1; part < parts; part++) {
        int start = (int) ((long) out.length * part / parts);
        int end = (int) ((long) out.length * (part + 1) / parts);
        others.add(CompletableFuture.runAsync(() -> range.place(out, start, end), Batch::start));
      }
      range.place(out, 0, out.length / parts);
    } finally {
      // No thread may outlive the call: only the caller keeps the router reachable.
      others.forEach(other -> other.exceptionally(failure -> null).join());
    }
    try {
      // In order, so that the first bad key is the one reported.
      others.forEach(CompletableFuture::join);
    } catch (CompletionException failure) {
      if (failure.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) failure.getCause();
    }
  }

  private static void start(Runnable work) {
    new Thread(work, "shardwise-batch").start();
  }
}
