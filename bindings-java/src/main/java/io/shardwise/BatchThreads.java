package io.shardwise;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Shares a batch among Java's threads. Each packs its own keys, which the core's threads could not
 * do, and so two of them save a fifth to a half of the time that two of the core's take.
 */
final class BatchThreads {
  /** Keys that a thread takes at a time; fewer would not pay for starting it. */
  private static final int PART_KEYS = 1 << 15;

  interface Part {
    /** Makes at least one native call, so that an empty batch still has its arguments checked. */
    void place(int start, int end);
  }

  private BatchThreads() {}

  /** Returns {@code out}, which {@code part} writes. */
  static int[] run(Part part, int count, int[] out, int threads) {
    if (out.length < count) {
      String message = "out has room for " + out.length + " results, not " + count;
      throw new ShardwiseException(ErrorCode.INVALID_BUFFER, message, Native.NO_INDEX);
    }
    if (threads != 1) {
      Reply.number(Native.checkThreads(threads));
      int processors = Runtime.getRuntime().availableProcessors();
      threads = Math.min(Math.min(threads, processors), count / PART_KEYS);
    }
    if (threads <= 1) {
      part.place(0, count);
    } else {
      runOnThreads(part, count, threads);
    }
    return out;
  }

  /** Each thread takes the next part when it is free, so a slow thread holds up no other. */
  private static void runOnThreads(Part part, int count, int threads) {
    int parts = (count - 1) / PART_KEYS + 1;
    boolean[] done = new boolean[parts];
    AtomicInteger next = new AtomicInteger();
    Runnable takeParts =
        () -> {
          try {
            for (int number; (number = next.getAndIncrement()) < parts; done[number] = true) {
              place(part, count, number);
            }
          } catch (RuntimeException | Error repeatedBelow) {
            next.set(parts);
          }
        };
    List<CompletableFuture<Void>> others = new ArrayList<>(threads);
    try {
      while (others.size() < threads - 1) {
        others.add(CompletableFuture.runAsync(takeParts, BatchThreads::start));
      }
    } catch (OutOfMemoryError noMoreThreads) {
      // The threads that did start take over the parts that are left.
    }
    takeParts.run();
    others.forEach(CompletableFuture::join);
    // The calling thread runs each failed part again, in order. It then throws the first bad key's
    // error, with its own stack trace.
    for (int number = 0; number < parts; number++) {
      if (!done[number]) {
        place(part, count, number);
      }
    }
  }

  private static void place(Part part, int count, int number) {
    int start = number * PART_KEYS;
    part.place(start, start + Math.min(count - start, PART_KEYS));
  }

  private static void start(Runnable work) {
    new Thread(null, work, "shardwise-batch", 0, false).start();
  }
}
