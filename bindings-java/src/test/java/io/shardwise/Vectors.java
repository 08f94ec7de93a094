package io.shardwise;

import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** Reads vectors.json into Java's values. The vectors' tests use only Java 11's library. */
final class Vectors {
  static final JsonObject FILE = read(Path.of("../vectors/vectors.json")).getAsJsonObject();

  private Vectors() {}

  static JsonElement read(Path file) {
    try {
      return JsonParser.parseString(Files.readString(file));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  static List<JsonObject> section(String name) {
    return list(FILE.get(name), JsonElement::getAsJsonObject);
  }

  /** The entries, of whatever section, that have this field. */
  static List<JsonObject> entriesWith(String field) {
    return sectionsWith(field).flatMap(name -> section(name).stream()).collect(toList());
  }

  static Stream<String> sectionsWith(String field) {
    return FILE.keySet().stream()
        .filter(name -> FILE.get(name).isJsonArray())
        .filter(name -> section(name).stream().allMatch(entry -> entry.has(field)));
  }

  static Stream<DynamicTest> tests(List<JsonObject> entries, ThrowingConsumer<JsonObject> check) {
    assertFalse(entries.isEmpty());
    return entries.stream().map(entry -> dynamicTest(title(entry), () -> check.accept(entry)));
  }

  static String title(JsonObject entry) {
    String text = entry.toString();
    return text.substring(0, Math.min(text.length(), 200));
  }

  static <T> List<T> list(JsonElement array, Function<JsonElement, T> convert) {
    return array.getAsJsonArray().asList().stream().map(convert).collect(toList());
  }

  static List<Integer> ints(JsonElement array) {
    return list(array, JsonElement::getAsInt);
  }

  static List<Object> keys(JsonObject entry) {
    JsonElement keys = entry.get("keys");
    JsonObject named = FILE.getAsJsonObject("key_lists");
    return list(keys.isJsonArray() ? keys : named.get(keys.getAsString()), Vectors::key);
  }

  static Object key(JsonElement key) {
    Map.Entry<String, JsonElement> form = key.getAsJsonObject().entrySet().iterator().next();
    JsonElement value = form.getValue();
    return switch (form.getKey()) {
      case "text" -> value.getAsString();
      case "hex" -> fromHex(value.getAsString());
      case "integer" -> value.getAsBigInteger();
      case "utf16" -> String.join("", list(value, unit -> String.valueOf((char) unit.getAsInt())));
      case "float" -> Double.valueOf(value.getAsString());
      case "boolean" -> value.getAsBoolean();
      case "null" -> null;
      case "object" -> new Object();
      default -> throw new AssertionError("unknown key form: " + key);
    };
  }

  static byte[] fromHex(String digits) {
    byte[] bytes = new byte[digits.length() / 2];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) Integer.parseInt(digits, 2 * i, 2 * i + 2, 16);
    }
    return bytes;
  }

  /** Makes the change that the entry's {@code call} names, through the typed API. */
  static Router change(Router router, JsonObject entry) {
    JsonElement argument = entry.get("argument");
    return switch (entry.get("call").getAsString()) {
      case "with_nodes" -> router.withNodes(list(argument, Vectors::item));
      case "without_nodes" -> router.withoutNodes(list(argument, JsonElement::getAsString));
      case "with_down" -> router.withDown(list(argument, Vectors::item));
      case "with_shards" -> router.withShards(argument.getAsInt());
      case "rebalance" -> router.rebalance(rebalanceOptions(argument.getAsJsonObject()));
      default -> throw new AssertionError("unknown call: " + entry.get("call"));
    };
  }

  private static RebalanceOptions rebalanceOptions(JsonObject argument) {
    RebalanceOptions options = new RebalanceOptions();
    for (var field : argument.entrySet()) {
      JsonElement value = field.getValue();
      options =
          switch (field.getKey()) {
            case "nodes" -> options.withNodes(list(value, Vectors::item));
            case "replicas" -> options.withReplicas(value.getAsInt());
            case "max_moves" -> options.withMaxMoves(value.getAsInt());
            default -> throw new AssertionError("unknown field: " + field.getKey());
          };
    }
    return options;
  }

  /** Builds the router of a canonical topology without passing any JSON. */
  static Router build(String canonical) {
    RouterBuilder builder = Router.builder();
    for (var field : JsonParser.parseString(canonical).getAsJsonObject().entrySet()) {
      JsonElement value = field.getValue();
      switch (field.getKey()) {
        case "version" -> {}
        case "algorithm" -> builder.algorithm(value.getAsString());
        case "shards" -> builder.shards(value.getAsInt());
        case "nodes" -> builder.nodes(list(value, Vectors::item));
        case "points" -> builder.points(value.getAsInt());
        case "down" -> builder.down(list(value, Vectors::item));
        case "pins" -> builder.pins(members(value));
        case "hash_tags" -> builder.hashTags(value.getAsBoolean());
        case "hash" -> builder.hash(value.getAsString());
        case "weighted" -> builder.weighted(value.getAsBoolean());
        default -> builder.option(field.getKey(), plain(value));
      }
    }
    return builder.build();
  }

  private static Object plain(JsonElement value) {
    if (value.isJsonArray()) {
      return list(value, Vectors::plain);
    }
    if (value.isJsonObject()) {
      return members(value);
    }
    JsonPrimitive scalar = value.getAsJsonPrimitive();
    if (scalar.isNumber()) {
      return scalar.getAsLong();
    }
    return scalar.isBoolean() ? scalar.getAsBoolean() : scalar.getAsString();
  }

  private static Map<String, Object> members(JsonElement object) {
    Map<String, Object> members = new HashMap<>();
    object.getAsJsonObject().asMap().forEach((name, member) -> members.put(name, plain(member)));
    return members;
  }

  private static Object item(JsonElement item) {
    if (item.isJsonPrimitive()) {
      return item.getAsJsonPrimitive().isString() ? item.getAsString() : item.getAsBigInteger();
    }
    Node node = Node.of(item.getAsJsonObject().get("name").getAsString());
    for (var field : item.getAsJsonObject().entrySet()) {
      JsonElement value = field.getValue();
      node =
          switch (field.getKey()) {
            case "name" -> node;
            case "weight" -> node.withWeight(value.getAsDouble());
            case "address" -> node.withAddress(value.getAsString());
            case "dedicated" -> node.withDedicated(value.getAsBoolean());
            case "id" -> node.withId(value.getAsInt());
            case "zone" -> node.withZone(value.getAsString());
            case "tokens" ->
                node.withTokens(
                    list(value, JsonElement::getAsBigInteger).stream()
                        .mapToLong(BigInteger::longValue)
                        .toArray());
            default -> throw new AssertionError("unknown field: " + field.getKey());
          };
    }
    return node;
  }
}
