package io.shardwise;

import java.util.List;
import java.util.function.Function;

/** What a router says about itself. It is read once, and outlives {@code close}. */
final class RouterDescription {
  final String json;
  final String algorithm;
  final int shardCount;
  final String fingerprint;
  final String summary;
  final int keyColumns;
  final List<String> nodes;
  final List<String> addresses;

  RouterDescription(Function<Call, Reply> ask) {
    Reply facts = ask.apply(Call.SUMMARY);
    algorithm = facts.text();
    shardCount = (int) facts.integer();
    fingerprint = facts.text();
    summary = facts.text();
    json = ask.apply(Call.TO_JSON).text();
    keyColumns = (int) ask.apply(Call.KEY_COLUMNS).integer();
    nodes = ask.apply(Call.NODES).texts();
    addresses = ask.apply(Call.ADDRESSES).optionalTexts();
  }
}
