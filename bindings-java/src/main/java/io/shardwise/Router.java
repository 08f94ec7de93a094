package io.shardwise;

import static java.util.Objects.requireNonNull;

import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.lang.ref.Reference;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * Routes <a href="package-summary.html#keys">keys</a> over one topology. It is immutable, and
 * threads share it freely. Two routers are equal when their {@link #toJson} is.
 *
 * <pre>{@code
 * try (Router router = new Router(List.of("a", "b", "c"), "ring");
 *     Router degraded = router.withDown(List.of("a", "b"))) {
 *   System.out.println(router.replicaNodes("user:123", 2).size()); // => 2
 *   System.out.println(degraded.node("user:123")); // => c
 * }
 * }</pre>
 *
 * <p>The garbage collector frees a router's native memory; {@link #close} does so sooner.
 */
public final class Router implements AutoCloseable, Serializable {
  /** The bound that {@link #assign(Object[])} puts on loads. */
  public static final double DEFAULT_MAX_LOAD = 1.25;

  private static final long serialVersionUID = 1;

  /** The result of every native call on this goes through {@code fenced}. */
  private final transient long handle;

  private final transient RouterDescription description;

  /** Builds a {@code jump} router over a count of shards, which agrees with {@link Shardwise}. */
  public Router(int shards) {
    this(builder().shards(shards));
  }

  /** Builds a router over a count of shards with the named algorithm. */
  public Router(int shards, String algorithm) {
    this(builder().shards(shards).algorithm(algorithm));
  }

  /** Builds a {@code rendezvous} router over nodes, each a {@code String} or a {@link Node}. */
  public Router(Collection<?> nodes) {
    this(builder().nodes(nodes));
  }

  /**
   * Builds a router over nodes, each a {@code String} or a {@link Node}, with the named algorithm.
   */
  public Router(Collection<?> nodes, String algorithm) {
    this(builder().nodes(nodes).algorithm(algorithm));
  }

  private Router(RouterBuilder topology) {
    this(new NewHandle(Native.fromJson(topology.json())));
  }

  private Router(NewHandle adopted) {
    handle = Reply.number(adopted.reply);
    HandleCleaner.register(this, handle);
    NativeMemoryPressure.collectIfHigh();
    description = new RouterDescription(call -> send(call, 0));
  }

  private Router(Router original) {
    handle = Reply.number(original.fenced(Native.copy(original.handle)));
    HandleCleaner.register(this, handle);
    description = original.description;
  }

  /** Returns an equal router that shares this one's memory, and is closed on its own. */
  Router copy() {
    return new Router(this);
  }

  /** Takes over the handle that a native call replied with. */
  static Router adopt(long reply) {
    return new Router(new NewHandle(reply));
  }

  /** {@return a builder that takes every field of a topology} */
  public static RouterBuilder builder() {
    return new RouterBuilder();
  }

  /**
   * {@return the router of a topology document}
   *
   * @param json the topology, which is the same in every language
   * @throws ShardwiseException if the topology is refused; the message names the field
   */
  public static Router fromJson(String json) {
    return fromJson(Conversions.utf8(json, Native.NO_INDEX));
  }

  /** As {@link #fromJson(String)}, for UTF-8 such as a file's bytes. */
  public static Router fromJson(byte[] json) {
    return adopt(Native.fromJson(requireNonNull(json, "json")));
  }

  /** {@return the topology in canonical form} */
  public String toJson() {
    return description.json;
  }

  /** {@return 16 hexadecimal digits that identify the topology in every language} */
  public String fingerprint() {
    return description.fingerprint;
  }

  /** {@return the algorithm's name} */
  public String algorithm() {
    return description.algorithm;
  }

  /** {@return how many shards there are, live or not} */
  public int shardCount() {
    return description.shardCount;
  }

  /**
   * {@return the names, unmodifiable; none for a topology given as a count} Unless there is a shard
   * table, a name's place is its shard number.
   */
  public List<String> nodes() {
    return description.nodes;
  }

  /** {@return the address of each of {@link #nodes}, unmodifiable; null for a node without one} */
  public List<String> addresses() {
    return description.addresses;
  }

  /** {@return the zone of each of {@link #nodes}, unmodifiable; null for a node without one} */
  public List<String> zones() {
    return ask(Call.ZONES).optionalTexts();
  }

  /** {@return the weight of each of {@link #nodes}} */
  public double[] weights() {
    return ask(Call.WEIGHTS).fractions();
  }

  /**
   * {@return the fraction of all keys that the weight of each of {@link #nodes} entitles it to}
   * That is 0 for a node that is down.
   */
  public double[] shares() {
    return ask(Call.SHARES).fractions();
  }

  /**
   * {@return what is down, unmodifiable, as {@link #withDown} takes it} Each is a node's name, or
   * an {@code Integer} if the topology is a count of shards.
   */
  public List<Object> down() {
    List<Integer> down = ask(Call.DOWN).list(reply -> (int) reply.integer());
    return nodes().isEmpty()
        ? List.copyOf(down)
        : down.stream().map(nodes()::get).collect(Collectors.toUnmodifiableList());
  }

  /** {@return how many shards take keys} */
  public int liveCount() {
    return (int) Reply.number(send(Call.LIVE_COUNT, 0));
  }

  /**
   * As {@link Shardwise#key}, but it refuses a count of columns that the topology's {@code
   * key_type} does not have.
   */
  public byte[] key(Object... columns) {
    return TypedKeys.ofArguments(columns, keyColumns());
  }

  int keyColumns() {
    return description.keyColumns;
  }

  /**
   * {@return the key's shard}
   *
   * @throws ShardwiseException if the key is refused
   */
  public int shard(String key) {
    return fencedShard(Lookup.of(Native.shardOf(handle), key));
  }

  /** As {@link #shard(String)}, for bytes. */
  public int shard(byte[] key) {
    return fencedShard(Lookup.of(Native.shardOf(handle), key));
  }

  /** As {@link #shard(String)}, for a buffer's remaining bytes. */
  public int shard(ByteBuffer key) {
    return fencedShard(Lookup.of(Native.shardOf(handle), key));
  }

  /** As {@link #shard(String)}, for an integer. */
  public int shard(long key) {
    return fencedShard(Lookup.of(Native.shardOf(handle), key));
  }

  /** As {@link #shard(String)}, for an integer of up to 64 bits. */
  public int shard(BigInteger key) {
    return fencedShard(Lookup.of(Native.shardOf(handle), key));
  }

  /** As {@link #shard(String)}, for a UUID. */
  public int shard(UUID key) {
    return fencedShard(Lookup.of(Native.shardOf(handle), key));
  }

  /**
   * {@return the shard of a key with this hash} -1 is 2<sup>64</sup>-1. With pins, it is
   * unsupported.
   */
  public int shardOfHash(long hash) {
    return fencedShard((int) Reply.number(Native.shardOfHash(handle, hash)));
  }

  /** As {@link #shardOfHash(long)}, for a signed or unsigned hash. A wider one is refused. */
  public int shardOfHash(BigInteger hash) {
    return shardOfHash(Conversions.hash(hash));
  }

  /**
   * {@return the name of the key's node} With a shard table, it is the first owner of the key's
   * shard that is up.
   *
   * @throws ShardwiseStateException if the topology has no names, or all those owners are down
   */
  public String node(String key) {
    return nameAt(Lookup.of(Native.nodeOf(handle), key));
  }

  /** As {@link #node(String)}, for bytes. */
  public String node(byte[] key) {
    return nameAt(Lookup.of(Native.nodeOf(handle), key));
  }

  /** As {@link #node(String)}, for a buffer's remaining bytes. */
  public String node(ByteBuffer key) {
    return nameAt(Lookup.of(Native.nodeOf(handle), key));
  }

  /** As {@link #node(String)}, for an integer. */
  public String node(long key) {
    return nameAt(Lookup.of(Native.nodeOf(handle), key));
  }

  /** As {@link #node(String)}, for an integer of up to 64 bits. */
  public String node(BigInteger key) {
    return nameAt(Lookup.of(Native.nodeOf(handle), key));
  }

  /** As {@link #node(String)}, for a UUID. */
  public String node(UUID key) {
    return nameAt(Lookup.of(Native.nodeOf(handle), key));
  }

  /**
   * {@return each key's shard} A large batch is faster than a loop.
   *
   * @param keys such as a {@code String[]} or a {@code byte[][]}
   * @param threads the most threads to use; a small batch uses only the caller's
   * @throws ShardwiseException if the count or a key is refused; it has the first bad key's index
   */
  public int[] shardMany(Object[] keys, int threads) {
    return Batch.of(Native.shardOf(handle), this, keys, new int[keys.length], threads);
  }

  /** As {@link #shardMany(Object[], int)}, for a collection in its order of iteration. */
  public int[] shardMany(Collection<?> keys, int threads) {
    return shardMany(keys.toArray(), threads);
  }

  /** As {@link #shardMany(Object[], int)}, for integers. */
  public int[] shardMany(long[] keys, int threads) {
    return Batch.of(Native.shardOf(handle), this, keys, new int[keys.length], threads);
  }

  /** As {@link #shardMany(Object[], int)}, on the caller's thread. */
  public int[] shardMany(Object[] keys) {
    return shardMany(keys, 1);
  }

  /** As {@link #shardMany(Collection, int)}, on the caller's thread. */
  public int[] shardMany(Collection<?> keys) {
    return shardMany(keys, 1);
  }

  /** As {@link #shardMany(long[], int)}, on the caller's thread. */
  public int[] shardMany(long[] keys) {
    return shardMany(keys, 1);
  }

  /**
   * As {@link #shardMany(Object[], int)}, writing over the start of {@code out}. After an error,
   * part of it may have been written.
   *
   * @throws ShardwiseException also if {@code out} is shorter than {@code keys}
   */
  public void shardManyInto(Object[] keys, int[] out, int threads) {
    Batch.of(Native.shardOf(handle), this, keys, out, threads);
  }

  /**
   * As {@link #shardManyInto(Object[], int[], int)}, for a collection in its order of iteration.
   */
  public void shardManyInto(Collection<?> keys, int[] out, int threads) {
    shardManyInto(keys.toArray(), out, threads);
  }

  /** As {@link #shardManyInto(Object[], int[], int)}, for integers. */
  public void shardManyInto(long[] keys, int[] out, int threads) {
    Batch.of(Native.shardOf(handle), this, keys, out, threads);
  }

  /**
   * As {@link #shardMany(Object[], int)}, giving an unmodifiable list of each key's {@link
   * #node(String) node}.
   */
  public List<String> nodeMany(Object[] keys, int threads) {
    return namesAt(Batch.of(Native.nodeOf(handle), this, keys, new int[keys.length], threads));
  }

  /** As {@link #nodeMany(Object[], int)}, for a collection in its order of iteration. */
  public List<String> nodeMany(Collection<?> keys, int threads) {
    return nodeMany(keys.toArray(), threads);
  }

  /** As {@link #nodeMany(Object[], int)}, for integers. */
  public List<String> nodeMany(long[] keys, int threads) {
    return namesAt(Batch.of(Native.nodeOf(handle), this, keys, new int[keys.length], threads));
  }

  /** As {@link #nodeMany(Object[], int)}, on the caller's thread. */
  public List<String> nodeMany(Object[] keys) {
    return nodeMany(keys, 1);
  }

  /** As {@link #nodeMany(Collection, int)}, on the caller's thread. */
  public List<String> nodeMany(Collection<?> keys) {
    return nodeMany(keys, 1);
  }

  /** As {@link #nodeMany(long[], int)}, on the caller's thread. */
  public List<String> nodeMany(long[] keys) {
    return nodeMany(keys, 1);
  }

  /**
   * {@return {@code count} distinct live shards, the key's own first} They use every zone before
   * they repeat one.
   *
   * @throws ShardwiseException if {@code count} is below 1, or more than are live
   */
  public int[] replicaShards(String key, int count) {
    return replicas(Native.shardOf(handle), key, count);
  }

  /** As {@link #replicaShards(String, int)}, for bytes. */
  public int[] replicaShards(byte[] key, int count) {
    return replicas(Native.shardOf(handle), key, count);
  }

  /** As {@link #replicaShards(String, int)}, for a buffer's remaining bytes. */
  public int[] replicaShards(ByteBuffer key, int count) {
    return replicas(Native.shardOf(handle), key, count);
  }

  /** As {@link #replicaShards(String, int)}, for an integer. */
  public int[] replicaShards(long key, int count) {
    return replicas(Native.shardOf(handle), key, count);
  }

  /** As {@link #replicaShards(String, int)}, for an integer of up to 64 bits. */
  public int[] replicaShards(BigInteger key, int count) {
    return replicas(Native.shardOf(handle), key, count);
  }

  /** As {@link #replicaShards(String, int)}, for a UUID. */
  public int[] replicaShards(UUID key, int count) {
    return replicas(Native.shardOf(handle), key, count);
  }

  /**
   * As {@link #replicaShards(String, int)}, giving an unmodifiable list of names. With a shard
   * table, they are the first owners of the key's shard that are up.
   */
  public List<String> replicaNodes(String key, int count) {
    return namesAt(replicas(Native.nodeOf(handle), key, count));
  }

  /** As {@link #replicaNodes(String, int)}, for bytes. */
  public List<String> replicaNodes(byte[] key, int count) {
    return namesAt(replicas(Native.nodeOf(handle), key, count));
  }

  /** As {@link #replicaNodes(String, int)}, for a buffer's remaining bytes. */
  public List<String> replicaNodes(ByteBuffer key, int count) {
    return namesAt(replicas(Native.nodeOf(handle), key, count));
  }

  /** As {@link #replicaNodes(String, int)}, for an integer. */
  public List<String> replicaNodes(long key, int count) {
    return namesAt(replicas(Native.nodeOf(handle), key, count));
  }

  /** As {@link #replicaNodes(String, int)}, for an integer of up to 64 bits. */
  public List<String> replicaNodes(BigInteger key, int count) {
    return namesAt(replicas(Native.nodeOf(handle), key, count));
  }

  /** As {@link #replicaNodes(String, int)}, for a UUID. */
  public List<String> replicaNodes(UUID key, int count) {
    return namesAt(replicas(Native.nodeOf(handle), key, count));
  }

  /**
   * {@return each key's {@link #replicaShards(String, int)}, end to end} The keys may hold up to 2
   * GiB in all.
   */
  public int[] replicaShardsMany(Object[] keys, int count) {
    return fenced(Batch.replicas(Native.shardOf(handle), this, keys, count));
  }

  /** As {@link #replicaShardsMany(Object[], int)}, for a collection in its order of iteration. */
  public int[] replicaShardsMany(Collection<?> keys, int count) {
    return replicaShardsMany(keys.toArray(), count);
  }

  /** As {@link #replicaShardsMany(Object[], int)}, for integers. */
  public int[] replicaShardsMany(long[] keys, int count) {
    return fenced(Batch.replicas(Native.shardOf(handle), keys, count));
  }

  /** {@return each key's {@link #replicaNodes(String, int)}, end to end} */
  public List<String> replicaNodesMany(Object[] keys, int count) {
    return namesAt(fenced(Batch.replicas(Native.nodeOf(handle), this, keys, count)));
  }

  /** As {@link #replicaNodesMany(Object[], int)}, for a collection in its order of iteration. */
  public List<String> replicaNodesMany(Collection<?> keys, int count) {
    return replicaNodesMany(keys.toArray(), count);
  }

  /** As {@link #replicaNodesMany(Object[], int)}, for integers. */
  public List<String> replicaNodesMany(long[] keys, int count) {
    return namesAt(fenced(Batch.replicas(Native.nodeOf(handle), keys, count)));
  }

  /**
   * {@return a shard for each key, with no shard above its bound} The order of the keys does not
   * matter, and a repeated key counts once. Together they may hold up to 2 GiB.
   *
   * @param maxLoad the most that a shard takes, as a multiple of its fair share; at least 1
   * @throws ShardwiseException if {@code maxLoad} or a key is refused
   */
  public int[] assign(Object[] keys, double maxLoad) {
    return fenced(Batch.assign(handle, this, keys, maxLoad));
  }

  /** As {@link #assign(Object[], double)}, for a collection in its order of iteration. */
  public int[] assign(Collection<?> keys, double maxLoad) {
    return assign(keys.toArray(), maxLoad);
  }

  /** As {@link #assign(Object[], double)}, for integers. */
  public int[] assign(long[] keys, double maxLoad) {
    return assign(Arrays.stream(keys).boxed().toArray(), maxLoad);
  }

  /** As {@link #assign(Object[], double)}, with {@link #DEFAULT_MAX_LOAD}. */
  public int[] assign(Object[] keys) {
    return assign(keys, DEFAULT_MAX_LOAD);
  }

  /** As {@link #assign(Collection, double)}, with {@link #DEFAULT_MAX_LOAD}. */
  public int[] assign(Collection<?> keys) {
    return assign(keys, DEFAULT_MAX_LOAD);
  }

  /** As {@link #assign(long[], double)}, with {@link #DEFAULT_MAX_LOAD}. */
  public int[] assign(long[] keys) {
    return assign(keys, DEFAULT_MAX_LOAD);
  }

  /** {@return every step from the key to its shard} */
  public Explanation explain(String key) {
    return explanationOf(key);
  }

  /** As {@link #explain(String)}, for bytes. */
  public Explanation explain(byte[] key) {
    return explanationOf(key);
  }

  /** As {@link #explain(String)}, for a buffer's remaining bytes. */
  public Explanation explain(ByteBuffer key) {
    return explanationOf(key);
  }

  /** As {@link #explain(String)}, for an integer. */
  public Explanation explain(long key) {
    return explanationOf(key);
  }

  /** As {@link #explain(String)}, for an integer of up to 64 bits. */
  public Explanation explain(BigInteger key) {
    return explanationOf(key);
  }

  /** As {@link #explain(String)}, for a UUID. */
  public Explanation explain(UUID key) {
    return explanationOf(key);
  }

  /** {@return a router with these nodes added, each a {@code String} or a {@link Node}} */
  public Router withNodes(Collection<?> nodes) {
    return change(Call.WITH_NODES, "nodes", nodes);
  }

  /** {@return a router without these nodes} A numbered algorithm can lose only its last ones. */
  public Router withoutNodes(Collection<String> names) {
    return change(Call.WITHOUT_NODES, "nodes", names);
  }

  /** {@return a router with another count of shards} The topology must have no names. */
  public Router withShards(int shards) {
    return change(Call.WITH_SHARDS, shards, Native.NO_JSON);
  }

  /**
   * {@return a router in which exactly these names or shard numbers are down} An empty list brings
   * all back.
   */
  public Router withDown(Collection<?> down) {
    return change(Call.WITH_DOWN, "down", down);
  }

  /**
   * {@return the names in a shard's row of the table, down or not, unmodifiable}
   *
   * @throws ShardwiseException if there is no such shard
   * @throws ShardwiseStateException if the topology has no table
   */
  public List<String> owners(int shard) {
    return ask(Call.OWNERS, shard).texts();
  }

  /**
   * {@return a router whose shard table is balanced, with the fewest new copies} A topology that is
   * only a count gets its first table.
   *
   * @throws ShardwiseException if the nodes or a number are refused
   */
  public Router rebalance(RebalanceOptions options) {
    return change(Call.REBALANCE, "options", options.fields());
  }

  /** As {@link #rebalance(RebalanceOptions)}, over the same nodes. */
  public Router rebalance() {
    return rebalance(new RebalanceOptions());
  }

  /** As {@link #rebalance(RebalanceOptions)}, over this whole new list of nodes. */
  public Router rebalance(Collection<?> nodes) {
    return rebalance(new RebalanceOptions().withNodes(nodes));
  }

  /** As {@link #rebalance(Collection)}, with this many owners for each shard. */
  public Router rebalance(Collection<?> nodes, int replicas) {
    return rebalance(new RebalanceOptions().withNodes(nodes).withReplicas(replicas));
  }

  /**
   * Frees the native memory, except that a router of up to 1 MiB that has served over 10,000 calls
   * is left to the collector. Calls that other threads are making give their right answer or throw
   * {@link ShardwiseStateException}, as later lookups and changes do. The router still has its
   * JSON, names and addresses, and can be compared and serialized, and those made from it stay
   * open. Closing again is harmless.
   */
  @Override
  public void close() {
    Native.close(handle);
    Reference.reachabilityFence(this);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Router && toJson().equals(((Router) other).toJson());
  }

  @Override
  public int hashCode() {
    return fingerprint().hashCode();
  }

  @Override
  public String toString() {
    return description.summary;
  }

  private int[] replicas(long job, Object key, int count) {
    byte[] bytes = Conversions.fitsLong(key) ? null : Conversions.key(key);
    long word = Conversions.word(key, bytes);
    int[] out = Reply.roomFor(count);
    return fenced(Reply.numbers(Native.replicas(job, bytes, word, count, out, out.length), out));
  }

  private Explanation explanationOf(Object key) {
    return fenced(
        new Explanation(description, new Reply(Native.explain(handle, Conversions.key(key)))));
  }

  private Reply ask(Call call) {
    return ask(call, 0);
  }

  private Reply ask(Call call, int number) {
    return new Reply(send(call, number));
  }

  private long send(Call call, int number) {
    return fenced(Native.askRouter(handle, call.ordinal(), number));
  }

  private Router change(Call call, String field, Object argument) {
    return change(call, 0, JsonWriter.write(field, requireNonNull(argument, field)));
  }

  private Router change(Call call, int number, byte[] json) {
    return fenced(adopt(Native.change(handle, call.ordinal(), number, json)));
  }

  private String nameAt(int index) {
    Reference.reachabilityFence(this);
    return nodes().get(index);
  }

  private List<String> namesAt(int[] indexes) {
    List<String> nodes = nodes();
    String[] names = new String[indexes.length];
    for (int i = 0; i < names.length; i++) {
      names[i] = nodes.get(indexes[i]);
    }
    return Collections.unmodifiableList(Arrays.asList(names));
  }

  /** Keeps the collector from freeing the handle until the call that gave this result is over. */
  private <T> T fenced(T result) {
    Reference.reachabilityFence(this);
    return result;
  }

  private int fencedShard(int shard) {
    Reference.reachabilityFence(this);
    return shard;
  }

  /** {@return what is serialized instead: the canonical JSON and nothing else} */
  private Object writeReplace() {
    return new SerializedRouter(toJson());
  }

  /** Refuses a stream that {@link #writeReplace} did not write. */
  private void readObject(ObjectInputStream stream) throws InvalidObjectException {
    throw new InvalidObjectException("a Router is serialized as its topology");
  }

  /** Tells the private constructor's argument apart from a count of shards. */
  private static final class NewHandle {
    final long reply;

    NewHandle(long reply) {
      this.reply = reply;
    }
  }
}
