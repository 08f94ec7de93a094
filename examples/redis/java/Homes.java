import static java.nio.charset.StandardCharsets.UTF_8;

import io.shardwise.Cluster;
import io.shardwise.Route;
import io.shardwise.ShardwiseException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import redis.clients.jedis.Connection;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisPool;
import redis.clients.jedis.JedisPoolConfig;
import redis.clients.jedis.exceptions.JedisDataException;
import redis.clients.jedis.exceptions.JedisException;

/**
 * Runs each command or transaction at its key's home, and follows the key when it moves. A key or
 * an argument is a byte array, or else is sent as text.
 */
final class Homes {
  /** Nothing ran, so the request can be sent again. */
  @SuppressWarnings("serial")
  static final class Refused extends JedisException {
    Refused(String message) {
      super(message);
    }
  }

  private final Cluster cluster;
  private final Duration patience;
  private final Map<String, JedisPool> pools = new ConcurrentHashMap<>();

  Homes(Cluster cluster, Duration patience) {
    this.cluster = cluster;
    this.patience = patience;
  }

  Object command(String name, Object key, Object... arguments) throws InterruptedException {
    return commandAt(key, join(List.of(name, key), List.of(arguments)));
  }

  /** For a command whose key is not its first argument. */
  Object commandAt(Object key, List<?> command) throws InterruptedException {
    return retry(
        key,
        (jedis, epoch) -> {
          try {
            return send(jedis, join(List.of("FCALL", "shardwise", 0, epoch), command));
          } catch (JedisDataException error) {
            if (!error.getMessage().startsWith("OOM")) {
              throw error;
            }
            return send(jedis, join(List.of("FCALL", "shardwise_full", 0, epoch), command));
          }
        });
  }

  /** Every key of the commands must have the tag of {@code key}. */
  List<?> transaction(Object key, List<?>... commands) throws InterruptedException {
    List<?> all =
        join(join(List.of(List.of("MULTI")), List.of(commands)), List.of(List.of("EXEC")));
    return retry(
        key,
        (jedis, epoch) -> {
          List<?> watch = List.of("WATCH", "shardwise:fence", "shardwise:pause");
          send(jedis, watch, List.of("FCALL", "shardwise_enter", 0, epoch));
          if (send(jedis, all.toArray(new List<?>[0])) instanceof List<?> replies) {
            return checked(replies);
          }
          throw new Refused("the fence moved before the transaction ran");
        });
  }

  private <T> T retry(Object key, BiFunction<Jedis, Long, T> run) throws InterruptedException {
    long start = System.nanoTime();
    while (true) {
      try (Route route = cluster.route(bytes(key))) {
        try (Jedis jedis = connect(route.write().get(0))) {
          return run.apply(jedis, route.epoch());
        } catch (Refused error) {
          if (System.nanoTime() - start > patience.toNanos()) {
            throw error;
          }
        }
        if (!learn(route.write().get(0), route.epoch())) {
          Thread.sleep(10);
        }
      }
    }
  }

  /** Asks the homes for their documents, until this service has a later epoch. */
  private boolean learn(String first, long epoch) {
    for (String home :
        Stream.concat(Stream.of(first), cluster.homes().stream()).distinct().toList()) {
      try (Jedis jedis = connect(home)) {
        cluster.update(Objects.requireNonNullElse(jedis.get("shardwise:document"), ""));
      } catch (JedisException | ShardwiseException error) {
        // A home may be down, or have an earlier document than this service.
      }
      if (cluster.epoch() > epoch) {
        return true;
      }
    }
    return false;
  }

  private Jedis connect(String home) {
    try {
      return pools.computeIfAbsent(home, Homes::pool).getResource();
    } catch (JedisException error) {
      throw new Refused("cannot connect to " + home + ": " + error.getMessage());
    }
  }

  private static JedisPool pool(String home) {
    return new JedisPool(new JedisPoolConfig(), URI.create(home), 2000, 30_000);
  }

  /** Sends the commands in one round trip, and gives the last reply. */
  private static Object send(Jedis jedis, List<?>... commands) {
    Connection connection = jedis.getConnection();
    for (List<?> command : commands) {
      byte[][] arguments = command.stream().skip(1).map(Homes::bytes).toArray(byte[][]::new);
      connection.sendCommand(() -> bytes(command.get(0)), arguments);
    }
    return checked(connection.getMany(commands.length)).get(commands.length - 1);
  }

  private static List<?> checked(List<?> replies) {
    for (Object reply : replies) {
      if (reply instanceof JedisDataException error) {
        throw error.getMessage().startsWith("SHARDWISE") ? new Refused(error.getMessage()) : error;
      }
    }
    return replies;
  }

  private static byte[] bytes(Object word) {
    return word instanceof byte[] bytes ? bytes : word.toString().getBytes(UTF_8);
  }

  private static List<?> join(List<?> first, List<?> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
