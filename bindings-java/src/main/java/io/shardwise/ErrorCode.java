package io.shardwise;

/** Why a call failed. The names and numbers are the same in every language, and never reused. */
public enum ErrorCode {
  /** A key, or another argument, is null or of a type that is not taken. */
  WRONG_TYPE(1),
  /** Text has a lone surrogate. */
  INVALID_TEXT(2),
  /** An integer key is below -2<sup>63</sup> or above 2<sup>64</sup>-1. */
  INTEGER_OUT_OF_RANGE(3),
  /** A raw hash is wider than 64 bits, or than the algorithm's own hash. */
  INVALID_HASH(4),
  /** A shard count is outside the algorithm's range, or a shard's number is outside the count. */
  INVALID_SHARD_COUNT(5),
  /** A topology, or a change to it, has any other fault. */
  INVALID_TOPOLOGY(6),
  /** There are too many nodes, points or replicas, or a name or JSON is too long. */
  LIMIT_EXCEEDED(7),
  /** Fewer than one replica was asked for, or more than are live. */
  INVALID_REPLICA_COUNT(8),
  /** A maximum load is below 1 or not finite. */
  INVALID_MAX_LOAD(9),
  /** A thread count is below 1. */
  INVALID_THREAD_COUNT(10),
  /** The router has no such operation: it was asked for names and has none, for one. */
  UNSUPPORTED(11),
  /** A packed batch's offsets do not fit its bytes. Only other languages can cause this. */
  INVALID_BUFFER(12),
  /** A required pointer is null. Only other languages can cause this. */
  NULL_POINTER(13),
  /** Memory could not be had. */
  OUT_OF_MEMORY(14),
  /** The router was closed. */
  CLOSED(15),
  /** Shardwise has a bug, which was caught before it could harm the process. */
  INTERNAL(16),
  /** Every owner of the key's shard is down. Keys of other shards still route. */
  UNAVAILABLE(17),
  /** A cluster was given an earlier epoch, or its own with other content. */
  STALE_EPOCH(18);

  private final int number;

  ErrorCode(int number) {
    this.number = number;
  }

  /** {@return the code's number} */
  public int number() {
    return number;
  }

  /** Tells a {@link ShardwiseException}'s code from a {@link ShardwiseStateException}'s. */
  boolean blamesArgument() {
    return this != UNSUPPORTED
        && this != OUT_OF_MEMORY
        && this != CLOSED
        && this != INTERNAL
        && this != UNAVAILABLE;
  }
}
