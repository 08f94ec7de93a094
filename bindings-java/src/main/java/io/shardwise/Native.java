package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * The bridge to the core, implemented in native/src.
 *
 * <p>Callers pass no null, keep ranges in bounds, and keep a handle's router reachable until the
 * call returns. An {@code index} is a key's place in its batch, or {@link #NO_INDEX}.
 */
final class Native {
  static {
    NativeLoader.load();
  }

  /** The job that gives a key's XXH64. Its operand is ignored. */
  static final int HASH = 0;

  /** The job that gives a key's shard. Its operand is the shard count. */
  static final int SHARD = 1;

  /** The job that asks a router. Its operand is the router's handle. */
  static final int ROUTE = 2;

  static final int WITH_NODES = 0;
  static final int WITHOUT_NODES = 1;
  static final int WITH_DOWN = 2;

  static final int NO_INDEX = -1;

  private Native() {}

  /** Takes a key in little-endian words. The busiest arguments come first, in registers. */
  static native long lookupTwoWords(long w0, long w1, int length, long operand, int job);

  static native long lookupEightWords(
      long w0,
      long w1,
      int length,
      long operand,
      int job,
      long w2,
      long w3,
      long w4,
      long w5,
      long w6,
      long w7);

  static native long lookupBytes(int job, long operand, byte[] key, int start, int length);

  static native long lookupText(int job, long operand, String key, int length);

  static native long lookupInteger(int job, long operand, long key);

  static native int jump(long hash, int shards);

  static native int shardOfHash(long handle, long hash);

  /** Writes the shards of {@code count} packed keys to {@code out}, from {@code start} on. */
  static native void placePacked(
      int job, long operand, byte[] bytes, int[] offsets, int[] out, int start, int count);

  /** As {@link #placePacked}, for keys of one length, which need no offsets. */
  static native void placeRun(
      int job, long operand, byte[] bytes, int length, int[] out, int start, int count);

  /** As {@link #placePacked}, for UTF-16. */
  static native void placeTexts(
      int job, long operand, char[] units, int[] offsets, int[] out, int start, int count);

  /** Writes the shards of a range of {@code keys} to the same range of {@code out}. */
  static native void placeIntegers(
      int job, long operand, long[] keys, int[] out, int start, int count);

  static native int[] assign(long handle, byte[] bytes, int[] offsets, int count, double maxLoad);

  static native void checkThreads(int threads);

  /** Returns a new handle, as {@link #change} and {@link #withShards} do. */
  static native long fromJson(byte[] json);

  static native long change(long handle, int change, byte[] jsonList);

  static native long withShards(long handle, int shards);

  /** Returns the texts that {@link Description#of} reads. */
  static native byte[][] describe(long handle);

  /** Throws unless the router has names. */
  static native void checkNamed(long handle);

  static native int[] replicaShards(long handle, byte[] key, int count);

  /** Returns the fields that {@link Explanation} reads. */
  static native byte[][] explain(long handle, byte[] key);

  /** Releases the router. The handle stays valid, and later calls on it throw. */
  static native void close(long handle);

  /** Releases the handle too. Nothing may use it again. */
  static native void free(long handle);

  /** Returns the memory of all routers that have not been released. */
  static native long heldBytes();

  static native byte[] utf8(String text, int length, int index);

  /** Returns the bytes of the key with this 128-bit value. */
  static native byte[] integerKey(long high, long low, int index);

  /** Returns the hash with this 128-bit value. */
  static native long hash(long high, long low);

  /** Always throws the error for a key of this type. */
  static native byte[] refuseKey(byte[] typeName, int index);

  static native byte[] version();

  /** The floor under every lookup, for the benchmark. */
  static native void nothing();

  /** Panics inside the guard, for the tests. */
  static native void panic();

  /** Called by the native guard to make the exception that it throws. */
  private static RuntimeException failure(int number, byte[] utf8, int index) {
    ErrorCode code = ErrorCode.of(number);
    String message = new String(utf8, UTF_8);
    return switch (code) {
      case UNSUPPORTED, OUT_OF_MEMORY, CLOSED, INTERNAL ->
          new ShardwiseStateException(code, message, index);
      default -> new ShardwiseException(code, message, index);
    };
  }
}
