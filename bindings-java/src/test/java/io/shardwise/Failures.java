package io.shardwise;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.function.Executable;

final class Failures {
  private Failures() {}

  static ShardwiseFailure assertFails(ErrorCode code, Executable call, String... words) {
    RuntimeException thrown = assertThrows(RuntimeException.class, call);
    ShardwiseFailure failure = assertInstanceOf(ShardwiseFailure.class, thrown, thrown.toString());
    assertEquals(code, failure.code(), thrown.getMessage());
    assertMentions(thrown.getMessage(), words);
    return failure;
  }

  static void assertMentions(String text, String... words) {
    for (String word : words) {
      assertTrue(text.contains(word), () -> "no '" + word + "' in: " + text);
    }
  }
}
