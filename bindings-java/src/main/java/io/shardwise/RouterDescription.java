package io.shardwise;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;

/** What a router says about itself. It is read once, and outlives {@code close}. */
final class RouterDescription {
  final String json;
  final String algorithm;
  final int shardCount;
  final String fingerprint;
  final String summary;
  final List<String> nodes;
  final List<String> addresses;

  RouterDescription(Function<String, List<String>> ask) {
    List<String> facts = ask.apply("summary");
    algorithm = facts.get(0);
    shardCount = Integer.parseInt(facts.get(1));
    fingerprint = facts.get(2);
    summary = facts.get(3);
    json = ask.apply("to_json").get(0);
    nodes = ask.apply("nodes");
    addresses = withNulls(ask.apply("addresses"));
  }

  /** The core gives an empty text for a node that has no such field. */
  static List<String> withNulls(List<String> texts) {
    String[] orNull =
        texts.stream().map(text -> text.isEmpty() ? null : text).toArray(String[]::new);
    return Collections.unmodifiableList(Arrays.asList(orNull));
  }
}
