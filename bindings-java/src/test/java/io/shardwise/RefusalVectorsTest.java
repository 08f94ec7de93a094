package io.shardwise;

import static io.shardwise.Overloads.call;
import static io.shardwise.Vectors.key;
import static io.shardwise.Vectors.keys;
import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class RefusalVectorsTest {
  @TestFactory
  Stream<DynamicTest> refusals() {
    List<JsonObject> refusals =
        Vectors.entriesWith("error").stream()
            .filter(RefusalVectorsTest::compiles)
            .collect(toList());
    return Vectors.tests(refusals, RefusalVectorsTest::assertRefused);
  }

  /** A count is an {@code int}, and no single-key call takes a float, a boolean or an object. */
  private static boolean compiles(JsonObject refusal) {
    if (refusal.get("argument") instanceof JsonObject options) {
      return options.entrySet().stream()
          .allMatch(
              option ->
                  switch (option.getKey()) {
                    case "nodes" -> option.getValue().isJsonArray();
                    case "replicas", "max_moves" -> isInt(option.getValue().toString());
                    default -> false;
                  });
    }
    boolean countsFit =
        Stream.of("shards", "shard", "count", "argument")
            .map(refusal::get)
            .filter(value -> value != null && value.isJsonPrimitive())
            .allMatch(count -> isInt(count.getAsString()));
    JsonObject key = refusal.getAsJsonObject("key");
    return countsFit
        && (key == null || Stream.of("float", "boolean", "object").noneMatch(key::has));
  }

  private static boolean isInt(String count) {
    return count.matches("-?\\d{1,10}") && Long.parseLong(count) == (int) Long.parseLong(count);
  }

  private static void assertRefused(JsonObject refusal) {
    boolean hasRouter =
        refusal.has("topology") && !refusal.get("call").getAsString().equals("from_json");
    Router router = hasRouter ? Router.fromJson(refusal.get("topology").getAsString()) : null;
    ErrorCode code = ErrorCode.valueOf(refusal.get("error").getAsString().toUpperCase(Locale.ROOT));
    String[] words =
        Vectors.list(refusal.get("message_has"), JsonElement::getAsString).toArray(String[]::new);
    ShardwiseFailure failure = Failures.assertFails(code, () -> make(refusal, router), words);
    JsonElement index = refusal.get("index");
    assertEquals(
        index == null ? OptionalInt.empty() : OptionalInt.of(index.getAsInt()), failure.index());
  }

  private static void make(JsonObject entry, Router router) throws Throwable {
    switch (entry.get("call").getAsString()) {
      case "xxh64" -> call(null, "xxh64", key(entry.get("key")));
      case "shard" -> call(router, "shard", andShards(key(entry.get("key")), entry));
      case "shard_many" -> call(router, "shardMany", andShards(keys(entry), entry));
      case "jump" -> call(null, "jump", andShards(entry.get("hash").getAsBigInteger(), entry));
      case "from_json" -> Router.fromJson(entry.get("topology").getAsString());
      case "shard_of_hash" -> router.shardOfHash(entry.get("hash").getAsBigInteger());
      case "node" -> call(router, "node", key(entry.get("key")));
      case "replica_shards" ->
          call(router, "replicaShards", key(entry.get("key")), entry.get("count").getAsInt());
      case "node_many" -> router.nodeMany(keys(entry));
      case "replica_nodes" ->
          call(router, "replicaNodes", key(entry.get("key")), entry.get("count").getAsInt());
      case "owners" -> router.owners(entry.get("shard").getAsInt());
      case "assign" ->
          router.assign(keys(entry), Double.parseDouble(entry.get("max_load").getAsString()));
      default -> Vectors.change(router, entry);
    }
  }

  private static Object[] andShards(Object first, JsonObject entry) {
    return entry.has("shards")
        ? new Object[] {first, entry.get("shards").getAsInt()}
        : new Object[] {first};
  }
}
