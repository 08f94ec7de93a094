package io.shardwise;

import java.util.OptionalInt;

/**
 * What Shardwise's exceptions have in common.
 *
 * <pre>{@code
 * try {
 *   Shardwise.shardMany(List.of("a", 1.5), 1024);
 * } catch (ShardwiseException refusal) {
 *   System.out.println(refusal.code()); // => WRONG_TYPE
 *   System.out.println(refusal.index().getAsInt()); // => 1
 * }
 * }</pre>
 */
public interface ShardwiseFailure {
  /** {@return why the call failed} */
  ErrorCode code();

  /** {@return the index of the key at fault, if the call was a batch and a key is} */
  OptionalInt index();
}
