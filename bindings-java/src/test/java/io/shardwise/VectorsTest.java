package io.shardwise;

import static io.shardwise.Overloads.call;
import static io.shardwise.Vectors.ints;
import static io.shardwise.Vectors.keys;
import static io.shardwise.Vectors.list;
import static io.shardwise.Vectors.section;
import static io.shardwise.Vectors.tests;
import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class VectorsTest {
  private interface Call {
    Object with(Object keyOrBatch) throws Throwable;
  }

  @Test
  void everySectionIsAsserted() {
    Set<String> asserted = new HashSet<>(Set.of("about", "key_lists", "xxh64", "shard", "jump"));
    // The other sections are known by the shape of their entries.
    Stream.of("canonical", "document", "error", "prefix")
        .flatMap(Vectors::sectionsWith)
        .forEach(asserted::add);
    assertEquals(Vectors.FILE.keySet(), asserted);
  }

  @TestFactory
  Stream<DynamicTest> xxh64() {
    return tests(
        section("xxh64"),
        entry -> {
          List<Long> expected =
              list(entry.get("expect"), hash -> hash.getAsBigInteger().longValue());
          assertEach(expected, keys(entry), key -> call(null, "xxh64", key));
        });
  }

  @TestFactory
  Stream<DynamicTest> shard() {
    return tests(
        section("shard"),
        entry -> {
          int shards = entry.get("shards").getAsInt();
          List<Integer> expected = ints(entry.get("expect"));
          assertEach(expected, keys(entry), key -> call(null, "shard", key, shards));
          assertBatch(expected, keys(entry), batch -> call(null, "shardMany", batch, shards));
          assertBatch(
              expected,
              keys(entry),
              batch ->
                  written(
                      expected.size(), out -> call(null, "shardManyInto", batch, shards, out, 1)));
        });
  }

  @TestFactory
  Stream<DynamicTest> jump() {
    return tests(
        section("jump"),
        entry -> {
          int shards = entry.get("shards").getAsInt();
          assertHashes(entry, hash -> call(null, "jump", hash, shards));
        });
  }

  @TestFactory
  Stream<DynamicTest> routers() {
    return tests(
        Vectors.entriesWith("canonical"),
        entry -> {
          try (Router router = Router.fromJson(entry.get("topology").getAsString());
              Router built = Vectors.build(entry.get("canonical").getAsString())) {
            assertEquals(entry.get("canonical").getAsString(), router.toJson());
            assertEquals(entry.get("fingerprint").getAsString(), router.fingerprint());
            assertEquals(entry.get("algorithm").getAsString(), router.algorithm());
            assertEquals(entry.get("shard_count").getAsInt(), router.shardCount());
            assertEquals(list(entry.get("nodes"), JsonElement::getAsString), router.nodes());
            assertEquals(addresses(entry.get("canonical").getAsString()), router.addresses());
            assertEquals(router, built);
            for (JsonObject check : list(entry.get("checks"), JsonElement::getAsJsonObject)) {
              assertCheck(router, check);
            }
          }
        });
  }

  @TestFactory
  Stream<DynamicTest> checksums() {
    return tests(
        Vectors.entriesWith("prefix"),
        entry -> {
          String prefix = entry.get("prefix").getAsString();
          String[] keys = new String[entry.get("count").getAsInt()];
          Arrays.setAll(keys, i -> prefix + i);
          List<int[]> results;
          if (entry.get("topology").isJsonNull()) {
            int shards = entry.get("shards").getAsInt();
            int[] singly = Stream.of(keys).mapToInt(key -> Shardwise.shard(key, shards)).toArray();
            results =
                List.of(
                    singly,
                    Shardwise.shardMany(keys, shards),
                    Shardwise.shardMany(keys, shards, 3));
          } else {
            Router router = Router.fromJson(entry.get("topology").getAsString());
            int[] singly = Stream.of(keys).mapToInt(router::shard).toArray();
            results = List.of(singly, router.shardMany(keys), router.shardMany(keys, 3));
          }
          for (int[] shards : results) {
            int sum = Arrays.stream(shards).reduce(0, (total, shard) -> total * 1000003 + shard);
            assertEquals(entry.get("expect").getAsLong(), Integer.toUnsignedLong(sum));
          }
        });
  }

  private static List<String> addresses(String canonical) {
    JsonElement nodes = JsonParser.parseString(canonical).getAsJsonObject().get("nodes");
    return nodes == null
        ? List.of()
        : list(
            nodes,
            node ->
                node instanceof JsonObject fields && fields.has("address")
                    ? fields.get("address").getAsString()
                    : null);
  }

  private static void assertCheck(Router router, JsonObject check) throws Throwable {
    switch (check.get("call").getAsString()) {
      case "shard" -> assertShards(router, check);
      case "shard_of_hash" -> assertHashes(check, hash -> call(router, "shardOfHash", hash));
      case "replica_shards" -> assertReplicas(router, check);
      case "members" -> assertMembers(router, check.getAsJsonObject("expect"));
      case "node" -> assertNodes(router, check);
      case "replica_nodes" ->
          assertReplicaNodes(router, check, list(check.get("expect"), VectorsTest::texts));
      case "owners" ->
          assertEquals(
              list(check.get("expect"), VectorsTest::texts),
              list(check.get("shards"), shard -> router.owners(shard.getAsInt())));
      case "assign" -> {
        double maxLoad = check.get("max_load").getAsDouble();
        assertBatch(
            ints(check.get("expect")),
            keys(check),
            batch -> call(router, "assign", batch, maxLoad));
      }
      case "explain" ->
          assertEach(
              check.getAsJsonArray("expect").asList(),
              keys(check),
              key -> checkedJson((Explanation) call(router, "explain", key)));
      default -> {
        try (Router changed = Vectors.change(router, check)) {
          if (check.has("keys")) {
            assertEquals(check.get("fingerprint").getAsString(), changed.fingerprint());
            assertShards(changed, check);
          } else {
            assertEquals(check.get("expect").getAsString(), changed.toJson());
          }
        }
      }
    }
  }

  private static void assertMembers(Router router, JsonObject expected) {
    assertEquals(expected.get("down"), new Gson().toJsonTree(router.down()));
    assertEquals(expected.get("live_count").getAsInt(), router.liveCount());
    assertEquals(texts(expected.get("zones")), router.zones());
    assertArrayEquals(
        new Gson().fromJson(expected.get("weights"), double[].class), router.weights());
    assertArrayEquals(new Gson().fromJson(expected.get("shares"), double[].class), router.shares());
  }

  /** Calls {@code shardManyInto} with room to spare, and returns what it wrote. */
  private static List<Integer> written(int count, Call call) throws Throwable {
    int[] out = new int[count + 1];
    Arrays.fill(out, -1);
    call.with(out);
    assertEquals(-1, out[count]);
    if (count > 0) {
      Failures.assertFails(ErrorCode.INVALID_BUFFER, () -> call.with(new int[count - 1]), "room");
    }
    return Arrays.stream(out, 0, count).boxed().collect(toList());
  }

  private static void assertShards(Router router, JsonObject check) throws Throwable {
    List<Integer> expected = ints(check.get("expect"));
    assertEach(expected, keys(check), key -> call(router, "shard", key));
    assertBatch(expected, keys(check), batch -> call(router, "shardMany", batch));
    assertBatch(
        expected,
        keys(check),
        batch -> written(expected.size(), out -> call(router, "shardManyInto", batch, out, 1)));
    if (!router.nodes().isEmpty()
        && !JsonParser.parseString(router.toJson()).getAsJsonObject().has("table")) {
      assertEach(names(router, expected), keys(check), key -> call(router, "node", key));
      assertBatch(names(router, expected), keys(check), batch -> call(router, "nodeMany", batch));
    }
  }

  /** A null stands for a key whose owners are all down. */
  private static void assertNodes(Router router, JsonObject check) throws Throwable {
    List<String> expected = texts(check.get("expect"));
    assertEach(expected, keys(check), key -> nodeOrNull(router, key));
    if (!expected.contains(null)) {
      assertBatch(expected, keys(check), batch -> call(router, "nodeMany", batch));
      return;
    }
    for (Object batch : Overloads.ofBatch(keys(check))) {
      ShardwiseFailure failure =
          Failures.assertFails(ErrorCode.UNAVAILABLE, () -> call(router, "nodeMany", batch));
      assertEquals(expected.indexOf(null), failure.index().orElseThrow());
    }
  }

  private static Object nodeOrNull(Router router, Object key) throws Throwable {
    try {
      return call(router, "node", key);
    } catch (ShardwiseStateException failure) {
      assertEquals(ErrorCode.UNAVAILABLE, failure.code());
      return null;
    }
  }

  private static List<String> texts(JsonElement array) {
    return list(array, item -> item.isJsonNull() ? null : item.getAsString());
  }

  private static void assertReplicas(Router router, JsonObject check) throws Throwable {
    int count = check.get("count").getAsInt();
    List<List<Integer>> expected = list(check.get("expect"), Vectors::ints);
    assertEach(expected, keys(check), key -> call(router, "replicaShards", key, count));
    assertBatch(
        expected.stream().flatMap(List::stream).collect(toList()),
        keys(check),
        batch -> call(router, "replicaShardsMany", batch, count));
    if (!router.nodes().isEmpty()) {
      assertReplicaNodes(
          router, check, expected.stream().map(shards -> names(router, shards)).collect(toList()));
    }
  }

  private static void assertReplicaNodes(
      Router router, JsonObject check, List<List<String>> expected) throws Throwable {
    int count = check.get("count").getAsInt();
    assertEach(expected, keys(check), key -> call(router, "replicaNodes", key, count));
    assertBatch(
        expected.stream().flatMap(List::stream).collect(toList()),
        keys(check),
        batch -> call(router, "replicaNodesMany", batch, count));
  }

  /** Returns the explanation's JSON, having held each accessor to it. */
  private static JsonObject checkedJson(Explanation explanation) {
    JsonObject json = JsonParser.parseString(explanation.toJson()).getAsJsonObject();
    assertArrayEquals(Vectors.fromHex(json.get("key_hex").getAsString()), explanation.key());
    assertArrayEquals(Vectors.fromHex(json.get("hashed_hex").getAsString()), explanation.hashed());
    assertEquals(text(json, "hash"), explanation.hash().map(BigInteger::toString));
    assertEquals(json.has("pinned"), explanation.pinned());
    assertEquals(json.get("algorithm").getAsString(), explanation.algorithm());
    assertEquals(json.get("fingerprint").getAsString(), explanation.fingerprint());
    assertEquals(
        preference(json), new Explanation.Preference(explanation.shard(), explanation.node()));
    assertEquals(list(json.get("preferences"), VectorsTest::preference), explanation.preferences());
    return json;
  }

  private static Explanation.Preference preference(JsonElement element) {
    JsonObject json = element.getAsJsonObject();
    return new Explanation.Preference(json.get("shard").getAsInt(), text(json, "node"));
  }

  private static Optional<String> text(JsonObject json, String field) {
    return Optional.of(json.get(field))
        .filter(value -> !value.isJsonNull())
        .map(JsonElement::getAsString);
  }

  private static List<String> names(Router router, List<Integer> shards) {
    return shards.stream().map(router.nodes()::get).collect(toList());
  }

  private static void assertHashes(JsonObject entry, Call call) throws Throwable {
    List<Object> hashes = list(entry.get("hashes"), JsonElement::getAsBigInteger);
    assertEach(ints(entry.get("expect")), hashes, call);
    List<Object> longs = list(entry.get("hashes"), hash -> hash.getAsBigInteger().longValue());
    assertEach(ints(entry.get("expect")), longs, call);
  }

  private static void assertEach(List<?> expected, List<Object> keys, Call call) throws Throwable {
    assertEquals(expected.size(), keys.size());
    for (int i = 0; i < keys.size(); i++) {
      int index = i;
      for (Object form : Overloads.ofKey(keys.get(i))) {
        assertEquals(
            expected.get(i), call.with(form), () -> "key " + index + " as " + form.getClass());
      }
    }
  }

  private static void assertBatch(List<?> expected, List<Object> keys, Call call) throws Throwable {
    for (Object batch : Overloads.ofBatch(keys)) {
      assertEquals(expected, call.with(batch));
    }
  }
}
