package io.shardwise;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Carries many keys to the core, in chunks that stay in the processor's cache.
 *
 * <p>Packing is a large part of the work, so the threads are Java's: each packs its own parts.
 */
final class Batch {
  private static final int CHUNK_KEYS = 2048;
  private static final int CHUNK_BYTES = 1 << 16;

  /** Keys that a thread takes at a time; fewer would not pay for starting it. */
  private static final int PART_KEYS = 1 << 15;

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
        if (others.commonLength > 0) {
          Native.placeRun(job, operand, others.bytes, others.commonLength, out, start, count);
        } else {
          Native.placePacked(job, operand, others.bytes, others.offsets, out, start, count);
        }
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
    int workers = 1;
    if (threads != 1) {
      Native.checkThreads(threads);
      int processors = Runtime.getRuntime().availableProcessors();
      workers = Math.min(Math.min(threads, processors), count / PART_KEYS);
    }
    if (workers <= 1) {
      range.place(out, 0, count);
    } else {
      runOnThreads(range, out, workers);
    }
    return out;
  }

  /** Each takes the next part when it is free, so a core that is late or busy holds up no other. */
  private static void runOnThreads(Range range, int[] out, int workers) {
    Throwable[] failures = new Throwable[(out.length - 1) / PART_KEYS + 1];
    AtomicInteger next = new AtomicInteger();
    Runnable takeParts =
        () -> {
          for (int part; (part = next.getAndIncrement()) < failures.length; ) {
            int start = part * PART_KEYS;
            try {
              range.place(out, start, start + Math.min(out.length - start, PART_KEYS));
            } catch (RuntimeException | Error failure) {
              failures[part] = failure;
              next.set(failures.length);
            }
          }
        };
    List<CompletableFuture<Void>> others = new ArrayList<>(workers);
    try {
      while (others.size() < workers - 1) {
        others.add(CompletableFuture.runAsync(takeParts, Batch::start));
      }
      takeParts.run();
    } finally {
      // No thread may outlive the call: only the caller keeps the router reachable.
      others.forEach(CompletableFuture::join);
    }
    // Parts are taken in order, so this finds the batch's first bad key.
    for (Throwable failure : failures) {
      if (failure instanceof Error error) {
        throw error;
      } else if (failure instanceof RuntimeException exception) {
        throw exception;
      }
    }
  }

  private static void start(Runnable work) {
    new Thread(work, "shardwise-batch").start();
  }
}
