package io.shardwise;

import java.lang.ref.Cleaner;

/**
 * Frees the routers that nobody closes.
 *
 * <p>The garbage collector sees only a router's small Java object, so it may not run while large
 * rings pile up outside the heap. As the JDK does for direct buffers, we then ask it to.
 */
final class Collector {
  private static final Cleaner CLEANER = Cleaner.create();
  private static final long LEAST_ALLOWANCE = 64L << 20;

  /** The least that routers have held since the last request: what is probably in use. */
  private static long settledBytes;

  private Collector() {}

  static void register(Router router, long handle) {
    CLEANER.register(router, () -> Native.free(handle));
    if (hasPiledUp()) {
      System.gc();
    }
  }

  private static synchronized boolean hasPiledUp() {
    long held = Native.heldBytes();
    settledBytes = Math.min(settledBytes, held);
    long growth = held - settledBytes;
    // A larger heap takes longer to collect, so it is asked more rarely.
    if (growth <= Math.max(LEAST_ALLOWANCE, settledBytes)
        || growth <= Runtime.getRuntime().totalMemory() / 2) {
      return false;
    }
    settledBytes = held;
    return true;
  }
}
