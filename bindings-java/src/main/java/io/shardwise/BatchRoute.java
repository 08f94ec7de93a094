package io.shardwise;

import static io.shardwise.RouteWords.MAPS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Where one request reads and writes its keys, from {@link Cluster#routeMany}. It must be closed,
 * as a {@link Route} must. Each call gives new maps and arrays, which are the caller's own.
 *
 * <pre>{@code
 * Cluster cluster = Cluster.fromJson("{\"nodes\": [\"a\"]}");
 * try (BatchRoute route = cluster.routeMany(List.of("user:1", "user:2"))) {
 *   System.out.println(route.read().get("a").length); // => 2
 * }
 * }</pre>
 */
public final class BatchRoute extends OpenRoute {
  BatchRoute(Cluster cluster, int[] words) {
    super(cluster, words);
  }

  /** {@return each home to read from, with the positions of its keys} Every key is there once. */
  public Map<String, int[]> read() {
    return mapAt(MAPS);
  }

  /**
   * {@return rounds of writes, each like {@link #read}} The homes of one round may be written at
   * once. Finish a round before you begin the next, and acknowledge after the last.
   */
  public List<Map<String, int[]>> write() {
    List<Map<String, int[]>> rounds = new ArrayList<>();
    for (int start = endOfMap(MAPS); start < words.length; start = endOfMap(start)) {
      rounds.add(mapAt(start));
    }
    return rounds;
  }

  @Override
  public String toString() {
    return "BatchRoute(epoch=" + epoch() + ", read=" + read().keySet() + ")";
  }

  /**
   * A map is its count of homes, then for each its number, its count of keys and their positions.
   */
  private Map<String, int[]> mapAt(int start) {
    Map<String, int[]> map = new LinkedHashMap<>(2 * words[start]);
    for (int at = start + 1, end = endOfMap(start); at < end; at = endOfHome(at)) {
      map.put(cluster.homeName(words[at]), Arrays.copyOfRange(words, at + 2, endOfHome(at)));
    }
    return map;
  }

  private int endOfMap(int start) {
    int at = start + 1;
    for (int homes = words[start]; homes > 0; homes--) {
      at = endOfHome(at);
    }
    return at;
  }

  private int endOfHome(int at) {
    return at + 2 + words[at + 1];
  }
}
