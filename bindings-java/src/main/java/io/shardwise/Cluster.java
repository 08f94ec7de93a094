package io.shardwise;

import static java.util.Objects.requireNonNull;

import java.lang.ref.Reference;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * A topology that can change under load, without a lost write. A service keeps one for as long as
 * it runs, shares it among its threads, and passes {@link #update} the cluster's document whenever
 * that may have changed. It does no I/O, and has no thread or clock. The collector frees it.
 *
 * <p>A home is what a service connects to: a node's address, or its name if it has none.
 *
 * <pre>{@code
 * Cluster cluster = Cluster.fromJson("{\"epoch\": 1, \"nodes\": [\"a\"]}");
 * try (Route route = cluster.route("user:123")) {
 *   cluster.update("{\"epoch\": 2, \"nodes\": [\"a\"]}");
 *   System.out.println(route.write() + " " + cluster.settledEpoch()); // => [a] 1
 * }
 * System.out.println(cluster.settledEpoch()); // => 2
 * }</pre>
 */
public final class Cluster {
  /** How far a migration has come. */
  public enum Phase {
    /** There is no migration. */
    STEADY,
    /** Reads go to the old owners, and writes to the old and then the new. */
    COPY,
    /** Reads go to the new owners, and writes to the old and then the new. */
    SWITCH,
    /** Each key has one home, which changes when its old home hands over. */
    HANDOFF
  }

  /** Each native call on this is followed by a fence, which keeps the collector from freeing it. */
  private final long handle;

  private final HomeNames homeNames =
      new HomeNames(first -> new Reply(send(Call.NUMBERED_HOMES, first, Native.NO_JSON)).texts());

  /**
   * Callers get copies of this until the cluster has another, since adopting one reads every name.
   */
  private volatile Router lastRouter;

  private Cluster(byte[] json) {
    handle = Reply.number(Native.clusterFromJson(json));
    HandleCleaner.register(this, handle);
    NativeMemoryPressure.collectIfHigh();
  }

  /**
   * {@return a cluster from a topology with named nodes, or from a migration between two}
   *
   * @throws ShardwiseException if the document is refused; the message names the field
   */
  public static Cluster fromJson(String json) {
    return fromJson(Conversions.utf8(json, Native.NO_INDEX));
  }

  /** As {@link #fromJson(String)}, for UTF-8 such as a file's bytes. */
  public static Cluster fromJson(byte[] json) {
    return new Cluster(requireNonNull(json, "json"));
  }

  /**
   * Takes a later document. No call that routes waits while the new one is built.
   *
   * @return whether anything changed; false for a fenced document of an earlier epoch
   * @throws ShardwiseException if the document is invalid, or stale: of an earlier epoch, or of the
   *     same one with other content. The last good one is then still in force.
   */
  public boolean update(String json) {
    return update(Conversions.utf8(json, Native.NO_INDEX));
  }

  /** As {@link #update(String)}, for UTF-8 such as a file's bytes. */
  public boolean update(byte[] json) {
    boolean isChanged = Reply.number(send(Call.UPDATE, 0, requireNonNull(json, "json"))) != 0;
    if (isChanged) {
      NativeMemoryPressure.collectIfHigh();
    }
    return isChanged;
  }

  /**
   * Replaces this process's own list of homes that are down, which adds to the document's and
   * outlasts {@link #update}. With no table, migration or fence, their keys go to the next choice,
   * which can serve stale values. Use that only where any node can serve any key.
   *
   * @throws ShardwiseException if a home is unknown
   */
  public void setDown(Collection<String> homes) {
    Reply.number(send(Call.SET_DOWN, 0, JsonWriter.write("homes", requireNonNull(homes, "homes"))));
  }

  /**
   * Opens a route for one request. Close it when the request has ended.
   *
   * @param key any <a href="package-summary.html#keys">key</a>
   * @throws ShardwiseStateException if no home to read from is up
   */
  public Route route(Object key) {
    return route(key, 1);
  }

  /**
   * As {@link #route(Object)}, for a key that is kept on this many nodes, up to 32. A shard table
   * says how many itself, and is not affected.
   */
  public Route route(Object key, int replicas) {
    byte[] bytes = bytesOf(key);
    int[] words = new int[RouteWords.MAX_WORDS];
    long word = Conversions.word(key, bytes);
    Reply.number(fenced(Native.openRoute(handle, bytes, word, replicas, words)));
    return new Route(this, words);
  }

  /**
   * Opens one route for the keys of a pipeline or an MGET, from one document. It fails as {@link
   * #route(Object)} does for the first key that fails, with that key's index.
   */
  public BatchRoute routeMany(Collection<?> keys) {
    return routeMany(keys, 1);
  }

  /** As {@link #routeMany(Collection)}, with replicas as in {@link #route(Object, int)}. */
  public BatchRoute routeMany(Collection<?> keys, int replicas) {
    long reply = fenced(openBatch(keys.toArray(), replicas));
    return new BatchRoute(this, new Reply(reply).words());
  }

  /**
   * Leases the first live home in the key's order that has fewer open leases than {@code maxLoad}
   * times its share of them all, rounded up.
   *
   * @param key any <a href="package-summary.html#keys">key</a>
   * @param maxLoad at least 1; {@link Router#DEFAULT_MAX_LOAD} suits most uses
   */
  public Lease acquire(Object key, double maxLoad) {
    byte[] bytes = bytesOf(key);
    long word = Conversions.word(key, bytes);
    long home = Reply.number(fenced(Native.openLease(handle, bytes, word, maxLoad)));
    return new Lease(this, (int) home);
  }

  /** {@return the epoch of the document in force} */
  public long epoch() {
    return askNumber(Call.EPOCH);
  }

  /**
   * {@return the lowest epoch of any open route, or else {@link #epoch}} A service reports this,
   * and a migration goes on only when every service has reached the document's epoch.
   */
  public long settledEpoch() {
    return askNumber(Call.SETTLED_EPOCH);
  }

  /**
   * {@return sixteen hexadecimal digits that stand for the document in force} A service reports
   * this with {@link #settledEpoch}, since two documents can have one epoch.
   */
  public String fingerprint() {
    return ask(Call.FINGERPRINT).text();
  }

  /** {@return the phase of the document in force} */
  public Phase phase() {
    return Phase.valueOf(ask(Call.PHASE).text().toUpperCase(Locale.ROOT));
  }

  /** {@return the homes of the topology, or of both in a migration, each once; unmodifiable} */
  public List<String> homes() {
    return ask(Call.HOMES).texts();
  }

  /**
   * {@return the open leases of each of {@link #homes}, and of any home that an update has removed
   * and that still has some; unmodifiable}
   */
  public Map<String, Long> loads() {
    return ask(Call.LOADS).counts();
  }

  /** {@return the router that serves reads} It is the caller's own, and does not follow changes. */
  public Router router() {
    Router router = lastRouter;
    if (router == null || !router.fingerprint().equals(ask(Call.ROUTER_FINGERPRINT).text())) {
      router = Router.adopt(fenced(Native.clusterRouter(handle)));
      lastRouter = router;
    }
    return router.copy();
  }

  @Override
  public String toString() {
    return ask(Call.DESCRIBE).text();
  }

  String homeName(int number) {
    return homeNames.get(number);
  }

  void closeRoute(int counter) {
    Native.closeRoute(handle, counter);
    Reference.reachabilityFence(this);
  }

  void closeLease(int home) {
    Native.closeLease(handle, home);
    Reference.reachabilityFence(this);
  }

  private long openBatch(Object[] keys, int replicas) {
    long[] integers = Conversions.integers(keys);
    if (integers != null) {
      return Native.openBatchOfIntegers(handle, integers, keys.length, replicas);
    }
    PackedKeys all = PackedKeys.all(keys, this::keyColumns);
    return Native.openBatch(handle, all.bytes, all.offsets, keys.length, replicas);
  }

  /** Returns null for an integer, which crosses as its value. */
  private byte[] bytesOf(Object key) {
    if (Conversions.fitsLong(key)) {
      return null;
    }
    byte[] plain = Conversions.plainKey(key, Native.NO_INDEX);
    if (plain != null) {
      return plain;
    }
    return TypedKeys.key(key, key instanceof List ? keyColumns() : TypedKeys.ANY_COLUMNS);
  }

  private int keyColumns() {
    return (int) askNumber(Call.CLUSTER_KEY_COLUMNS);
  }

  private Reply ask(Call call) {
    return new Reply(send(call, 0, Native.NO_JSON));
  }

  private long askNumber(Call call) {
    return Reply.number(send(call, 0, Native.NO_JSON));
  }

  private long send(Call call, int number, byte[] json) {
    return fenced(Native.askCluster(handle, call.ordinal(), number, json, json.length));
  }

  private long fenced(long reply) {
    Reference.reachabilityFence(this);
    return reply;
  }
}
