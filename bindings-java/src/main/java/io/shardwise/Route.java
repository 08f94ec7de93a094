package io.shardwise;

import static io.shardwise.RouteWords.COPY_COUNT;
import static io.shardwise.RouteWords.HOMES;
import static io.shardwise.RouteWords.READ_COUNT;
import static io.shardwise.RouteWords.WRITE_COUNT;

import java.util.List;

/**
 * Where one request reads and writes its key, from {@link Cluster#route}. Until it is closed, it
 * holds {@link Cluster#settledEpoch} at its own epoch, even if it is collected. Its lists are
 * unmodifiable.
 *
 * <pre>{@code
 * Cluster cluster = Cluster.fromJson("{\"nodes\": [\"a\", \"b\", \"c\"]}");
 * try (Route route = cluster.route("user:123", 2)) {
 *   System.out.println(route.read().get(0) + " of " + route.write().size()); // => b of 2
 * }
 * }</pre>
 */
public final class Route extends OpenRoute {
  Route(Cluster cluster, int[] words) {
    super(cluster, words);
  }

  /** {@return the homes to read from, best first, without those that are down; at least one} */
  public List<String> read() {
    return homes(HOMES + words[WRITE_COUNT], words[READ_COUNT]);
  }

  /**
   * {@return every home that must have the key, down or not} Write to them in this order, and
   * acknowledge after the last.
   */
  public List<String> write() {
    return homes(HOMES, words[WRITE_COUNT]);
  }

  /** {@return in the copy phase, the homes that gain the key; otherwise none} */
  public List<String> copyTo() {
    return homes(HOMES + words[WRITE_COUNT] - words[COPY_COUNT], words[COPY_COUNT]);
  }

  @Override
  public String toString() {
    return "Route(epoch=" + epoch() + ", read=" + read() + ", write=" + write() + ")";
  }

  private List<String> homes(int first, int count) {
    String[] homes = new String[count];
    for (int i = 0; i < count; i++) {
      homes[i] = cluster.homeName(words[first + i]);
    }
    return List.of(homes);
  }
}
