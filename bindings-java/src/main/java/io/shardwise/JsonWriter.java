package io.shardwise;

import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Collection;
import java.util.Map;
import java.util.StringJoiner;
import java.util.UUID;

/** Writes topologies as JSON, right or wrong, for the core to judge. */
final class JsonWriter {
  /** No topology nests this far, so a value that holds itself is refused here. */
  private static final int DEEPEST = 8;

  private JsonWriter() {}

  /** Returns the UTF-8 of {@code value}'s JSON. An error calls the value {@code field}. */
  static byte[] write(String field, Object value) {
    return Conversions.utf8(json(field, value, 0, false), Native.NO_INDEX);
  }

  private static String json(String field, Object value, int depth, boolean inList) {
    if (value instanceof Node) {
      Node node = (Node) value;
      value = node.fields().size() == 1 ? node.name() : node.fields();
    }
    if (value instanceof ZonedDateTime) {
      value = ((ZonedDateTime) value).toInstant();
    }
    // Only a bound of several columns is a list within a list.
    if (value instanceof Collection && (!inList || field.equals("bounds") && depth < DEEPEST)) {
      StringJoiner list = new StringJoiner(",", "[", "]");
      ((Collection<?>) value).forEach(item -> list.add(json(field, item, depth + 1, true)));
      return list.toString();
    } else if (value instanceof Map && depth < DEEPEST) {
      StringJoiner object = new StringJoiner(",", "{", "}");
      ((Map<?, ?>) value)
          .forEach(
              (name, member) ->
                  object.add(quote("" + name) + ":" + json("" + name, member, depth + 1, false)));
      return object.toString();
    } else if (value instanceof String
        || value instanceof UUID
        || value instanceof LocalDate
        || value instanceof LocalDateTime
        || value instanceof OffsetDateTime
        || value instanceof Instant
        || value instanceof Double && !Double.isFinite((Double) value)) {
      return quote(value.toString());
    } else if (value instanceof BigInteger) {
      // A subclass may print itself as anything.
      return new BigInteger(((BigInteger) value).toByteArray()).toString();
    } else if (value == null
        || value instanceof Boolean
        || value instanceof Double
        || Conversions.isFixedWidthInteger(value)) {
      return String.valueOf(value);
    }
    String message = field + ": cannot take a value of type " + Conversions.typeName(value);
    throw new ShardwiseException(ErrorCode.WRONG_TYPE, message, Native.NO_INDEX);
  }

  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (char unit : text.toCharArray()) {
      boolean plain = unit >= ' ' && unit != '"' && unit != '\\' && !Character.isSurrogate(unit);
      quoted.append(plain ? unit : String.format("\\u%04x", (int) unit));
    }
    return quoted.append('"').toString();
  }
}
