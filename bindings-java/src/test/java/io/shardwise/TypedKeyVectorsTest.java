package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class TypedKeyVectorsTest {
  private static final List<Function<Instant, Object>> TIME_TYPES =
      List.of(
          instant -> instant,
          instant -> instant.atOffset(ZoneOffset.ofHoursMinutes(5, 30)),
          instant -> instant.atZone(ZoneId.of("America/New_York")),
          instant -> LocalDateTime.ofInstant(instant, ZoneOffset.UTC));

  @TestFactory
  Stream<DynamicTest> typedKeys() {
    return Vectors.tests(
        Vectors.list(
            Vectors.read(Path.of("../vectors/typed_keys.json")), JsonElement::getAsJsonObject),
        entry -> TIME_TYPES.forEach(type -> check(entry, key(entry.get("key"), type))));
  }

  private static void check(JsonObject entry, Object key) {
    Router router = Router.fromJson(entry.get("topology").getAsString());
    List<Object> batch = List.of(key, key);
    if (entry.has("error")) {
      ErrorCode code = ErrorCode.valueOf(entry.get("error").getAsString().toUpperCase(Locale.ROOT));
      String[] words =
          Vectors.list(entry.get("message_has"), JsonElement::getAsString).toArray(String[]::new);
      assertEquals(
          OptionalInt.empty(),
          assertFails(code, () -> router.shard(router.key(key)), words).index());
      assertEquals(
          OptionalInt.of(0), assertFails(code, () -> router.shardMany(batch), words).index());
    } else {
      int shard = entry.get("shard").getAsInt();
      assertArrayEquals(Vectors.fromHex(entry.get("key_hex").getAsString()), Shardwise.key(key));
      assertEquals(shard, router.shard(router.key(key)));
      assertArrayEquals(new int[] {shard, shard}, router.shardMany(batch));
    }
  }

  private static Object key(JsonElement key, Function<Instant, Object> timeType) {
    var form = key.getAsJsonObject().entrySet().iterator().next();
    JsonElement value = form.getValue();
    return switch (form.getKey()) {
      case "integer" -> narrowed(value.getAsBigInteger());
      case "uuid" -> UUID.fromString(value.getAsString());
      case "date" -> LocalDate.ofEpochDay(value.getAsLong());
      case "timestamp" -> {
        List<Long> parts = Vectors.list(value, JsonElement::getAsLong);
        yield timeType.apply(Instant.ofEpochSecond(parts.get(0), parts.get(1)));
      }
      case "columns" -> Vectors.list(value, column -> key(column, timeType));
      default -> Vectors.key(key);
    };
  }

  private static Object narrowed(BigInteger integer) {
    return integer.bitLength() < Short.SIZE ? (Object) integer.shortValue() : integer;
  }
}
