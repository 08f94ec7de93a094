package io.shardwise;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Sets the fields of a topology one by one. Nothing is checked before {@link #build}.
 *
 * <pre>{@code
 * Router router =
 *     Router.builder().algorithm("ring").nodes(List.of("a", "b")).down(List.of("b")).build();
 * System.out.println(router.node("user:123")); // => a
 * }</pre>
 */
public final class RouterBuilder {
  private final Map<String, Object> fields = new LinkedHashMap<>();

  RouterBuilder() {}

  /**
   * Sets the algorithm. The default is {@code jump} for a count and {@code rendezvous} for nodes.
   *
   * @param name such as {@code "ring"} or {@code "nginx"}
   * @return this builder
   */
  public RouterBuilder algorithm(String name) {
    return option("algorithm", name);
  }

  /**
   * Sets the count of shards. Give this or {@link #nodes}; a shard table has both.
   *
   * @param shards at least 1
   * @return this builder
   */
  public RouterBuilder shards(int shards) {
    return option("shards", shards);
  }

  /**
   * Sets the nodes. Give this or {@link #shards}; a shard table has both.
   *
   * @param nodes each a {@code String} or a {@link Node}
   * @return this builder
   */
  public RouterBuilder nodes(Collection<?> nodes) {
    return option("nodes", nodes);
  }

  /**
   * Sets how many points of a ring a node of weight 1 has.
   *
   * @param points at least 1; the default is 512
   * @return this builder
   */
  public RouterBuilder points(int points) {
    return option("points", points);
  }

  /**
   * Sets what takes no keys for now.
   *
   * @param down each a node's name or a shard's number
   * @return this builder
   */
  public RouterBuilder down(Collection<?> down) {
    return option("down", down);
  }

  /**
   * Sets the keys that go to a named node.
   *
   * @param pins for each key, a node's name. With a shard table, it may be a {@code List} of
   *     owners' names.
   * @return this builder
   */
  public RouterBuilder pins(Map<String, ?> pins) {
    return option("pins", new LinkedHashMap<>(requireNonNull(pins, "pins")));
  }

  /**
   * Sets whether only the text between a key's first braces is hashed, if there is any.
   *
   * @param hashTags the default is false
   * @return this builder
   */
  public RouterBuilder hashTags(boolean hashTags) {
    return option("hash_tags", hashTags);
  }

  /**
   * Sets the {@code hash} option of an algorithm that mirrors another system.
   *
   * @param name that system's name for its key hash
   * @return this builder
   */
  public RouterBuilder hash(String name) {
    return option("hash", name);
  }

  /**
   * Sets the {@code weighted} option of an algorithm that mirrors another system.
   *
   * @param weighted whether that system runs in its weighted mode
   * @return this builder
   */
  public RouterBuilder weighted(boolean weighted) {
    return option("weighted", weighted);
  }

  /**
   * Sets any field by its name in the topology's JSON, such as an algorithm's own option. {@link
   * #build} refuses one that the algorithm does not have.
   *
   * <pre>{@code
   * Router router = Router.builder().shards(1024).option("strip_prefix", "app:").build();
   * System.out.println(router.shard("app:user:123")); // => 928
   * }</pre>
   *
   * @param name such as {@code "key_type"} or {@code "add_prefix"}
   * @param value a {@code String}, {@code Boolean}, {@code Integer}, {@code Long} or {@code
   *     Double}, or a {@code Collection} or {@code Map} where the JSON has a list or an object. A
   *     bound may also be a {@code UUID}, or a date or a time that can be a key
   * @return this builder
   */
  public RouterBuilder option(String name, Object value) {
    requireNonNull(name, "name");
    requireNonNull(value, name);
    fields.put(name, value instanceof Collection ? new ArrayList<>((Collection<?>) value) : value);
    return this;
  }

  /**
   * {@return a router for the topology}
   *
   * @throws ShardwiseException if the topology is refused; the message names the field
   */
  public Router build() {
    return Router.fromJson(json());
  }

  byte[] json() {
    return JsonWriter.write("topology", fields);
  }
}
