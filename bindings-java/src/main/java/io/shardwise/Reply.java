package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Makes a result or an exception of what a native method returned: a number, or the address of some
 * fields. A negative reply is a failure, so whatever goes wrong in here, it is never a shard.
 */
final class Reply {
  private static final int MOST_ROOM = 1 << 16;

  private final ByteBuffer fields;

  /** Reads fields that a native call wrote to an array. */
  Reply(byte[] written) {
    fields = ByteBuffer.wrap(written);
  }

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

  /**
   * Returns an array for a native call to fill. It is empty for a count that is too odd to allocate
   * before the core has judged it.
   */
  static int[] roomFor(long count) {
    return new int[count >= 0 && count <= MOST_ROOM ? (int) count : 0];
  }

  /** Returns the numbers of a call that was given {@link #roomFor room} for them. */
  static int[] numbers(long reply, int[] room) {
    return reply == 0 ? room : new Reply(reply).numbers();
  }

  /** Returns whether the reply is a failure, which it frees. */
  static boolean dropIfFailure(long reply) {
    if (reply < 0 && ~reply != 0) {
      Native.take(~reply, null);
    }
    return reply < 0;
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

  long integer() {
    return fields.getLong();
  }

  double[] fractions() {
    double[] fractions = new double[fields.remaining() / Double.BYTES];
    fields.asDoubleBuffer().get(fractions);
    return fractions;
  }

  /** Reads all that is left as an unmodifiable list. */
  <T> List<T> list(Function<Reply, T> readItem) {
    List<T> items = new ArrayList<>();
    while (fields.hasRemaining()) {
      items.add(readItem.apply(this));
    }
    return Collections.unmodifiableList(items);
  }

  List<String> texts() {
    return List.copyOf(list(Reply::text));
  }

  /** As {@link #texts}, with null for each text that is missing. */
  List<String> optionalTexts() {
    return list(reply -> reply.optionalText().orElse(null));
  }

  /** Reads names that are each followed by a count, and keeps their order. */
  Map<String, Long> counts() {
    Map<String, Long> counts = new LinkedHashMap<>();
    while (fields.hasRemaining()) {
      counts.put(text(), integer());
    }
    return Collections.unmodifiableMap(counts);
  }

  /** Reads all that is left as 32-bit words. */
  int[] words() {
    int[] words = new int[fields.remaining() / Integer.BYTES];
    fields.asIntBuffer().get(words);
    return words;
  }

  int[] numbers() {
    int[] numbers = new int[fields.getInt() / Integer.BYTES];
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = fields.getInt();
    }
    return numbers;
  }
}
