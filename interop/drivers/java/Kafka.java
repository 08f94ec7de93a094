
import java.io.IOException;
import java.util.function.ToIntFunction;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;

/** Places keys with Kafka's Java producer. */
public final class Kafka {
  private Kafka() {}

  public static void main(String[] arguments) throws IOException {
    Request.serve(Kafka::placement);
  }

  private static ToIntFunction<byte[]> placement(Request request) {
    return key -> BuiltInPartitioner.partitionForKey(key, request.shards());
  }
}
