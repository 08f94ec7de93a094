package io.shardwise;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * What {@link Router#rebalance(RebalanceOptions)} is to change. It is immutable, and is checked
 * when it is used.
 *
 * <pre>{@code
 * Router router = new Router(1024).rebalance(List.of("a", "b", "c"), 2).withNodes(List.of("d"));
 * Router next = router.rebalance(new RebalanceOptions().withMaxMoves(50));
 * System.out.println(next.owners(0).size()); // => 2
 * }</pre>
 */
public final class RebalanceOptions {
  private final Map<String, Object> fields;

  /** Keeps the nodes and the count of replicas, and makes as many copies as balance needs. */
  public RebalanceOptions() {
    this(Map.of());
  }

  private RebalanceOptions(Map<String, Object> fields) {
    this.fields = fields;
  }

  /**
   * {@return these options with a whole new list of nodes}
   *
   * @param nodes each a {@code String} or a {@link Node}
   */
  public RebalanceOptions withNodes(Collection<?> nodes) {
    return with("nodes", new ArrayList<>(nodes));
  }

  /**
   * {@return these options with another count of replicas}
   *
   * @param replicas how many owners each shard has
   */
  public RebalanceOptions withReplicas(int replicas) {
    return with("replicas", replicas);
  }

  /**
   * {@return these options for one step towards balance}
   *
   * @param maxMoves the most new copies that the step may make
   */
  public RebalanceOptions withMaxMoves(int maxMoves) {
    return with("max_moves", maxMoves);
  }

  private RebalanceOptions with(String field, Object value) {
    Map<String, Object> changed = new HashMap<>(fields);
    changed.put(field, value);
    return new RebalanceOptions(changed);
  }

  Map<String, Object> fields() {
    return fields;
  }
}
