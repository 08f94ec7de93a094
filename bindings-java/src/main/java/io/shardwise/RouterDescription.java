package io.shardwise;

import java.util.List;

/** What a router says about itself. It is read once, and outlives {@code close}. */
record RouterDescription(
    String json,
    String fingerprint,
    String algorithm,
    String summary,
    int shardCount,
    List<String> nodes) {
  RouterDescription(Reply reply) {
    this(reply.text(), reply.text(), reply.text(), reply.text(), reply.numbers()[0], reply.texts());
  }
}
