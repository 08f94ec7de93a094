package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;

/** What a router says about itself. It is read once, and outlives {@code close}. */
record Description(
    String json,
    String fingerprint,
    String algorithm,
    int shardCount,
    String summary,
    List<String> nodes) {

  static Description of(long handle) {
    byte[][] fields = Native.describe(handle);
    String[] texts = new String[fields.length];
    for (int i = 0; i < fields.length; i++) {
      texts[i] = new String(fields[i], UTF_8);
    }
    List<String> nodes = List.of(texts).subList(5, texts.length);
    return new Description(
        texts[0], texts[1], texts[2], Integer.parseInt(texts[3]), texts[4], List.copyOf(nodes));
  }
}
