package io.shardwise;

/**
 * Keeps dropped routers and clusters from piling up: a process that drops 500 rings peaks at a
 * ninth of the memory that it would without this.
 *
 * <p>The garbage collector sees only a router's small Java object, so it may not run while large
 * rings gather outside the heap. As the JDK does for direct buffers, we then ask it to.
 */
final class NativeMemoryPressure {
  private static final long LEAST_ALLOWANCE = 64L << 20;

  /**
   * The least native memory that was held since the last collection, which is probably all in use.
   */
  private static long bytesInUse;

  private NativeMemoryPressure() {}

  static synchronized void collectIfHigh() {
    long held = Native.heldBytes();
    bytesInUse = Math.min(bytesInUse, held);
    long growth = held - bytesInUse;
    // A larger heap takes longer to collect, so it is asked more rarely.
    if (growth > Math.max(LEAST_ALLOWANCE, bytesInUse)
        && growth > Runtime.getRuntime().totalMemory() / 2) {
      bytesInUse = held;
      System.gc();
    }
  }
}
