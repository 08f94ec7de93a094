package io.shardwise;

import java.math.BigInteger;
import java.util.Collection;
import java.util.Map;

/** Writes topologies as JSON, right or wrong, for the core to judge. */
final class Json {
  private final StringBuilder out = new StringBuilder();

  private Json() {}

  /** Returns the UTF-8 of {@code value}'s JSON. An error calls the value {@code field}. */
  static byte[] write(String field, Object value) {
    Json json = new Json();
    json.value(field, value);
    return Values.utf8(json.out.toString(), Native.NO_INDEX);
  }

  private void value(String field, Object value) {
    if (value instanceof Map<?, ?> members) {
      object(members);
    } else if (value instanceof Collection<?> items) {
      array(field, items);
    } else {
      item(field, value);
    }
  }

  private void object(Map<?, ?> members) {
    out.append('{');
    String separator = "";
    for (Map.Entry<?, ?> member : members.entrySet()) {
      out.append(separator).append('"').append(member.getKey()).append("\":");
      value(member.getKey().toString(), member.getValue());
      separator = ",";
    }
    out.append('}');
  }

  private void array(String field, Collection<?> items) {
    out.append('[');
    String separator = "";
    for (Object item : items) {
      out.append(separator);
      item(field, item);
      separator = ",";
    }
    out.append(']');
  }

  /** Users' lists hold only these, so nothing of theirs nests. */
  private void item(String field, Object item) {
    if (item instanceof String text) {
      string(text);
    } else if (item instanceof Node node) {
      Map<String, Object> fields = node.fields();
      value(field, fields.size() == 1 ? node.name() : fields);
    } else if (item instanceof Double number && !Double.isFinite(number)) {
      string(number.toString());
    } else if (item == null
        || item instanceof Boolean
        || item instanceof Double
        || item instanceof BigInteger
        || Values.isFixedWidthInteger(item)) {
      out.append(item);
    } else {
      String message = field + ": cannot take a value of type " + Values.typeName(item);
      throw new ShardwiseException(ErrorCode.WRONG_TYPE, message, Native.NO_INDEX);
    }
  }

  private void string(String text) {
    out.append('"');
    for (int i = 0; i < text.length(); ) {
      int point = text.codePointAt(i);
      i += Character.charCount(point);
      if (point == '"' || point == '\\') {
        out.append('\\').appendCodePoint(point);
      } else if (point < ' ' || Character.getType(point) == Character.SURROGATE) {
        out.append(String.format("\\u%04x", point));
      } else {
        out.appendCodePoint(point);
      }
    }
    out.append('"');
  }
}
