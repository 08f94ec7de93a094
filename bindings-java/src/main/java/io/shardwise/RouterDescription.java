package io.shardwise;

import java.util.List;

/** What a router says about itself. It is read once, and outlives {@code close}. */
record RouterDescription(
    String json,
    String fingerprint,
    String algorithm,
    String summary,
    int shardCount,
    List<String> nodes,
    List<String> addresses) {

  static RouterDescription of(Reply reply) {
    List<String> texts = reply.texts(4);
    int[] counts = reply.numbers();
    List<String> nodes = reply.texts(counts[1]);
    List<String> addresses = nodes.stream().map(node -> reply.optionalText().orElse(null)).toList();
    return new RouterDescription(
        texts.get(0), texts.get(1), texts.get(2), texts.get(3), counts[0], nodes, addresses);
  }
}
