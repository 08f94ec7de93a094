package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Makes a result or an exception of what a native method returned: a number, or the address of some
 * fields. A negative reply is a failure, so whatever goes wrong in here, it is never a shard.
 */
final class Reply {
  private final ByteBuffer fields;

  /** Takes a reply's fields, which are then read in order. */
  Reply(long reply) {
    long address = number(reply);
    byte[] bytes = null;
    try {
      bytes = new byte[Native.length(address)];
    } finally {
      Native.take(address, bytes);
    }
    fields = ByteBuffer.wrap(bytes);
  }

  static long number(long reply) {
    if (reply < 0) {
      throw failure(reply);
    }
    return reply;
  }

  static RuntimeException failure(long reply) {
    if (~reply == 0) {
      return new ShardwiseStateException(ErrorCode.OUT_OF_MEMORY, "out of memory", Native.NO_INDEX);
    }
    Reply error = new Reply(~reply);
    int[] codeAndIndex = error.numbers();
    ErrorCode code = ErrorCode.values()[codeAndIndex[0] - 1];
    return code.blamesArgument()
        ? new ShardwiseException(code, error.text(), codeAndIndex[1])
        : new ShardwiseStateException(code, error.text(), codeAndIndex[1]);
  }

  byte[] bytes() {
    byte[] bytes = new byte[fields.getInt()];
    fields.get(bytes);
    return bytes;
  }

  String text() {
    return new String(bytes(), UTF_8);
  }

  /** Reads a field that is empty when there is no such text. */
  Optional<String> optionalText() {
    return Optional.of(text()).filter(text -> !text.isEmpty());
  }

  /** Reads all the fields that are left. */
  List<String> texts() {
    List<String> texts = new ArrayList<>();
    while (fields.hasRemaining()) {
      texts.add(text());
    }
    return List.copyOf(texts);
  }

  int[] numbers() {
    int[] numbers = new int[fields.getInt() / Integer.BYTES];
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = fields.getInt();
    }
    return numbers;
  }
}
