package io.shardwise;

import java.util.Optional;

/** Only the nested class goes into the jar. Programs for Java 17 may rely on its being a record. */
public final class Explanation {
  private Explanation() {}

  /** A place where a key may go. */
  public record Preference(int shard, Optional<String> node) {}
}
