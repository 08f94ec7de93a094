import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.UUID;

/** What a driver is asked. peers/drivers.py describes it. */
record Request(List<String> settings, List<String> members) {
  String algorithm() {
    return settings.get(0);
  }

  int shards() {
    return Integer.parseInt(members.get(0));
  }

  String option(String name, String fallback) {
    return settings.stream()
        .filter(setting -> setting.startsWith(name + "="))
        .map(setting -> setting.substring(name.length() + 1))
        .findFirst()
        .orElse(fallback);
  }

  /** The key as the Java value of the column's `key_type`. */
  static Object value(String text, String keyType) {
    return switch (keyType) {
      case "int16" -> Short.valueOf(text);
      case "int32" -> Integer.valueOf(text);
      case "int64" -> Long.valueOf(text);
      case "uuid" -> UUID.fromString(text);
      case "date" -> LocalDate.parse(text);
      case "timestamp" -> OffsetDateTime.parse(text).toInstant();
      default -> text;
    };
  }
}
