package io.shardwise;

import java.util.OptionalInt;

/**
 * A call cannot be served: its code is {@code CLOSED}, {@code UNSUPPORTED}, {@code UNAVAILABLE},
 * {@code OUT_OF_MEMORY} or {@code INTERNAL}.
 */
public final class ShardwiseStateException extends IllegalStateException
    implements ShardwiseFailure {
  private static final long serialVersionUID = 1;

  /** Why the call failed. */
  private final ErrorCode code;

  /** The key at fault, or -1. */
  private final int index;

  ShardwiseStateException(ErrorCode code, String message, int index) {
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
