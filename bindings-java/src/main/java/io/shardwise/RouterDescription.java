package io.shardwise;

import java.util.List;
import java.util.function.ToLongFunction;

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

  RouterDescription(ToLongFunction<Call> ask) {
    Reply facts = new Reply(ask.applyAsLong(Call.SUMMARY));
    algorithm = facts.text();
    shardCount = (int) facts.integer();
    fingerprint = facts.text();
    summary = facts.text();
    json = new Reply(ask.applyAsLong(Call.TO_JSON)).text();
    keyColumns = (int) Reply.number(ask.applyAsLong(Call.KEY_COLUMNS));
    nodes = new Reply(ask.applyAsLong(Call.NODES)).texts();
    addresses = new Reply(ask.applyAsLong(Call.ADDRESSES)).optionalTexts();
  }
}
