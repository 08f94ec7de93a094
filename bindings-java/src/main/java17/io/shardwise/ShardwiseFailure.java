package io.shardwise;

import java.util.OptionalInt;

/** Programs for Java 17 may rely on its being sealed, as an exhaustive switch does. */
public sealed interface ShardwiseFailure permits ShardwiseException, ShardwiseStateException {
  /** {@return why the call failed} */
  ErrorCode code();

  /** {@return the place of the key at fault in its batch} */
  OptionalInt index();
}
