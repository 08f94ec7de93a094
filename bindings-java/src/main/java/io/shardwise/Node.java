package io.shardwise;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toList;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A node with more than a name. It is immutable, and is checked when a router is built from it.
 *
 * <pre>{@code
 * Router router = new Router(List.of("a", Node.of("b").withWeight(2.5).withZone("eu-1")));
 * System.out.println(router.nodes()); // => [a, b]
 * }</pre>
 */
public final class Node {
  private final Map<String, Object> fields;

  private Node(Map<String, Object> fields) {
    this.fields = Collections.unmodifiableMap(fields);
  }

  /**
   * {@return a node of weight 1, in no zone}
   *
   * @param name its name
   */
  public static Node of(String name) {
    return new Node(Map.of("name", requireNonNull(name, "name")));
  }

  /** {@return the node's name} */
  public String name() {
    return (String) fields.get("name");
  }

  /**
   * {@return this node with an address}
   *
   * @param address where to reach it; this is never hashed, so changing it moves no key
   */
  public Node withAddress(String address) {
    return with("address", requireNonNull(address, "address"));
  }

  /**
   * {@return this node with a weight}
   *
   * @param weight its relative share of the keys: finite and at least 0
   */
  public Node withWeight(double weight) {
    return with("weight", weight);
  }

  /**
   * {@return this node with the id that HAProxy has for it}
   *
   * @param id the server's id, from 1, which decides its points on HAProxy's ring
   */
  public Node withId(int id) {
    return with("id", id);
  }

  /**
   * {@return this node in a zone}
   *
   * @param zone a name; replicas use every zone before they repeat one
   */
  public Node withZone(String zone) {
    return with("zone", requireNonNull(zone, "zone"));
  }

  /**
   * {@return this node at the given positions of a ring}
   *
   * @param tokens the positions, read as unsigned: -1 is 2<sup>64</sup>-1
   */
  public Node withTokens(long... tokens) {
    return with("tokens", Arrays.stream(tokens).mapToObj(Long::toUnsignedString).collect(toList()));
  }

  /**
   * {@return this node, dedicated or not}
   *
   * @param dedicated whether it takes only the keys that are pinned to it, so that adding it moves
   *     no other key
   */
  public Node withDedicated(boolean dedicated) {
    return with("dedicated", dedicated);
  }

  private Node with(String field, Object value) {
    Map<String, Object> changed = new LinkedHashMap<>(fields);
    changed.put(field, value);
    return new Node(changed);
  }

  Map<String, Object> fields() {
    return fields;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Node && fields.equals(((Node) other).fields);
  }

  @Override
  public int hashCode() {
    return fields.hashCode();
  }

  @Override
  public String toString() {
    return "Node" + fields;
  }
}
