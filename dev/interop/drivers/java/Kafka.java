import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.UUID;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;
import org.apache.kafka.common.serialization.IntegerSerializer;
import org.apache.kafka.common.serialization.LongSerializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.ShortSerializer;
import org.apache.kafka.common.serialization.UUIDSerializer;

/** Places keys with Kafka's Java producer. */
final class Kafka {
  private Kafka() {}

  static ToIntFunction<byte[]> placement(Request request) {
    UnaryOperator<byte[]> serialize =
        switch (request.option("key_type", "bytes")) {
          case "int16" -> typed(Short::valueOf, new ShortSerializer());
          case "int32" -> typed(Integer::valueOf, new IntegerSerializer());
          case "int64" -> typed(Long::valueOf, new LongSerializer());
          case "uuid" -> typed(UUID::fromString, new UUIDSerializer());
          default -> UnaryOperator.identity();
        };
    return key -> BuiltInPartitioner.partitionForKey(serialize.apply(key), request.shards());
  }

  private static <T> UnaryOperator<byte[]> typed(Function<String, T> parse, Serializer<T> writer) {
    return text -> writer.serialize("topic", parse.apply(new String(text, UTF_8)));
  }
}
