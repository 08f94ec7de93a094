import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/** Answers for every Java library, so that one JVM is started. */
public final class Peers {
  private Peers() {}

  public static void main(String[] arguments) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String settings; (settings = input.readLine()) != null; ) {
      var place = placement(new Request(items(settings), items(input.readLine())));
      System.out.println(
          items(input.readLine()).stream()
              .map(key -> Integer.toString(place.applyAsInt(HexFormat.of().parseHex(key))))
              .collect(Collectors.joining("\t")));
    }
  }

  private static ToIntFunction<byte[]> placement(Request request) {
    return switch (request.algorithm()) {
      case "guava", "jumpback" -> Jumps.placement(request);
      case "kafka" -> Kafka.placement(request);
      case "spymemcached" -> Spymemcached.placement(request);
      case "jedis" -> JedisShards.placement(request);
      case "cassandra" -> Cassandra.placement(request);
      case "elasticsearch" -> Databases.openSearch(request);
      case "flink" -> Databases.flink(request);
      case "modulo" -> Databases.handWritten(request);
      default -> throw new IllegalArgumentException("unknown peer " + request);
    };
  }

  private static List<String> items(String line) {
    return Arrays.asList(line.split("\t", -1));
  }
}
