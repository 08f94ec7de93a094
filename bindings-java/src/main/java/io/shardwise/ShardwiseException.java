package io.shardwise;

import java.util.OptionalInt;

/** A key, count or topology was refused. The message names the cause. */
public final class ShardwiseException extends IllegalArgumentException implements ShardwiseFailure {
  private static final long serialVersionUID = 1;

  /** Why the call failed. */
  private final ErrorCode code;

  /** The key at fault, or -1. */
  private final int index;

  ShardwiseException(ErrorCode code, String message, int index) {
    super(message);
    this.code = code;
    this.index = index;
  }

  @Override
  public ErrorCode code() {
    return code;
  }

  @Override
  public OptionalInt index() {
    return index < 0 ? OptionalInt.empty() : OptionalInt.of(index);
  }
}
