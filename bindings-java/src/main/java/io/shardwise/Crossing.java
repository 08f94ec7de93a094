package io.shardwise;

/**
 * Carries one key's bytes to the core. The jar has another version of this class for Java 22 and
 * later, in src/main/java22.
 */
final class Crossing {
  private Crossing() {}

  static long send(long job, byte[] key) {
    return ShortKeys.send(job, key, 0, key.length);
  }
}
