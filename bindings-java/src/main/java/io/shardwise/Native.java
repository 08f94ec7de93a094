package io.shardwise;

import java.util.Objects;

/**
 * The bridge to the core, implemented in native/src. Nothing here throws or calls back into Java: a
 * {@code long} result is a reply, which may be a failure and must go to {@link Reply}.
 *
 * <p>Callers pass no null, keep ranges in bounds, and keep a handle's owner reachable until the
 * call returns. An {@code index} is a key's place in its batch, or {@link #NO_INDEX}.
 */
final class Native {
  static {
    NativeLoader.load();
    // A class whose initializer overflows the stack is lost for good, so these cannot wait.
    Objects.hash(ErrorCode.INTERNAL, Call.SUMMARY, ShortKeys.WORDS);
    Crossing.send(hashOnly(), new byte[0]);
  }

  static final int NO_INDEX = -1;
  static final byte[] NO_JSON = {};

  private Native() {}

  /** A job says what to compute for a key: a kind in two bits, under a count or a handle. */
  static long shardAmong(long count) {
    return count << 2 | 1;
  }

  /**
   * The job that gives a key's XXH64. Its result is the bare hash, or 0 on failure, and must not go
   * to {@link Reply}.
   */
  static long hashOnly() {
    return 0;
  }

  static long shardOf(long handle) {
    return handle << 2 | 2;
  }

  /** The job that gives a node's place in {@link Router#nodes}, in place of a shard. */
  static long nodeOf(long handle) {
    return handle << 2 | 3;
  }

  static boolean namesRouter(long job) {
    return (job & 2) != 0;
  }

  /** Takes a key in little-endian words. */
  static native long lookupTwoWords(long w0, long w1, int length, long job);

  static native long lookupEightWords(
      long w0, long w1, int length, long job, long w2, long w3, long w4, long w5, long w6, long w7);

  static native long lookupBytes(long job, byte[] key, int start, int length);

  /** The address of a C function that takes a job, a key's bytes and their count. */
  static native long lookupInPlaceAddress();

  static native long lookupInteger(long job, long key);

  static native long xxh64(byte[] key);

  static native long jump(long hash, int shards);

  static native long shardOfHash(long handle, long hash);

  /** Writes the shards of {@code count} packed keys to {@code out}, from {@code start} on. */
  static native long placeBytes(
      long job, byte[] bytes, int[] offsets, int[] out, int start, int count);

  /** Writes the shards of a range of {@code keys} to the same range of {@code out}. */
  static native long placeIntegers(long job, long[] keys, int[] out, int start, int count);

  /** Replies as {@link #replicas} does. */
  static native long replicasOfBytes(
      long job, byte[] bytes, int[] offsets, int keyCount, int count, int[] out, int room);

  static native long replicasOfIntegers(
      long job, long[] keys, int keyCount, int count, int[] out, int room);

  static native long assign(
      long handle, byte[] bytes, int[] offsets, int[] out, int count, double maxLoad);

  /** Replies with a new handle, as {@link #change} does. */
  static native long fromJson(byte[] json);

  /** Replies with a new handle to the same router, which is closed on its own. */
  static native long copy(long handle);

  /** Here and below, {@code call} is a {@link Call}'s ordinal, and its argument follows it. */
  static native long change(long handle, int call, int number, byte[] json);

  static native long askRouter(long handle, int call, int number);

  /** Fills {@code out} and replies 0, or with a field if the numbers are not {@code room} many. */
  static native long replicas(long job, byte[] key, long word, int count, int[] out, int room);

  /** Replies with the fields that {@link Explanation} reads. */
  static native long explain(long handle, byte[] key);

  static native long clusterFromJson(byte[] json);

  static native long askCluster(long cluster, int call, int number, byte[] json, int length);

  /** Replies with a new handle, of the router that serves reads. */
  static native long clusterRouter(long cluster);

  /** Writes the route as {@link RouteWords} lays it out. */
  static native long openRoute(long cluster, byte[] key, long word, int replicas, int[] out);

  /** Opens a route for packed keys, and replies with the words that {@link BatchRoute} reads. */
  static native long openBatch(long cluster, byte[] bytes, int[] offsets, int count, int replicas);

  static native long openBatchOfIntegers(long cluster, long[] keys, int count, int replicas);

  static native void closeRoute(long cluster, int counter);

  /** Replies with the number of the lease's home. */
  static native long openLease(long cluster, byte[] key, long word, double maxLoad);

  static native void closeLease(long cluster, int home);

  /** Releases the router. The handle stays valid, and later calls on it fail. */
  static native void close(long handle);

  /** Releases a router's or a cluster's handle. Nothing may use it again. */
  static native void free(long handle);

  /** Returns the memory of all routers and clusters that have not been released. */
  static native long heldBytes();

  static native long checkHash(long high, long low);

  static native long checkThreads(int threads);

  /** Fails with the error for a lone surrogate. */
  static native long refuseText(int index);

  /**
   * Replies with the bytes of each key that {@link TypedKeys} has laid out. If those fields fit in
   * {@code room}, it writes them over {@code keys} and replies 0.
   */
  static native long writeKeys(byte[] keys, int length, int room, int columns, int firstIndex);

  static native long version();

  /** Returns how many bytes a reply's fields take. */
  static native int length(long fields);

  /** Copies a reply's fields, unless {@code to} is null, and frees them. */
  static native void take(long fields, byte[] to);

  /** Does nothing, so that the benchmark can measure what a native call alone costs. */
  static native void nothing();

  /** Panics, for the tests. */
  static native long panic();
}
