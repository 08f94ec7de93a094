package io.shardwise;

import java.math.BigInteger;
import java.nio.ByteBuffer;

/** Carries one key to the core, for a job of {@link Native}. */
final class Lookup {
  private Lookup() {}

  static int of(long job, Object key) {
    return (int) Reply.number(send(job, key));
  }

  static int of(long job, long key) {
    return (int) Reply.number(Native.lookupInteger(job, key));
  }

  static long hash(Object key) {
    long hash = send(Native.hashOnly(), key);
    return hash != 0 ? hash : hashOrFail(key);
  }

  static long hash(long key) {
    long hash = Native.lookupInteger(Native.hashOnly(), key);
    return hash != 0 ? hash : hashOrFail(key);
  }

  /** The slower call, which can tell a failure from a hash of 0. */
  private static long hashOrFail(Object key) {
    return ByteBuffer.wrap(new Reply(Native.xxh64(Conversions.key(key))).bytes()).getLong();
  }

  private static long send(long job, Object key) {
    if (key instanceof BigInteger && Conversions.fitsLong(key)) {
      return Native.lookupInteger(job, ((BigInteger) key).longValue());
    }
    return key instanceof ByteBuffer
        ? ShortKeys.send(job, (ByteBuffer) key)
        : Crossing.send(job, Conversions.key(key));
  }
}
