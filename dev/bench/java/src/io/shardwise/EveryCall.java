package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.ZoneOffset.UTC;

import com.google.gson.Gson;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * Times every public call on keys, with each kind of key and each size of batch, and writes the
 * file that dev/bench/every_call.py reads. JMH would start a JVM for each of these 400 timings.
 */
final class EveryCall {
  private static final int[] SMALL_SIZES = {1, 4, 8, 100};
  private static final int MILLION = 1_000_000;

  /** Enough that no predictor learns them. */
  private static final int FEWEST_KEYS = 20_000;

  /** An explanation costs as much as 200 lookups. */
  private static final int EXPLAINED_KEYS = 1000;

  /** A round's time is its median slice's, which leaves out a moment when the machine was busy. */
  private static final int SLICES = 25;

  private static final int WARM_UP_ROUNDS = 2;
  private static final int ROUNDS = Integer.parseInt(System.getenv("BENCH_ROUNDS"));
  private static final double MAX_LOAD = Router.DEFAULT_MAX_LOAD;

  /** The other kinds have a batch of a million only in {@code node_many}, to save time. */
  private static final List<String> MAIN_KINDS = List.of("text", "bytes", "integer");

  private final Router router =
      new Router(IntStream.range(0, 16).mapToObj(n -> "node-" + n).toList());
  private final Cluster cluster = Cluster.fromJson(router.toJson());
  private final List<Map<String, Object>> rows = new ArrayList<>();

  /** Takes every result, so that the JIT can drop no call. */
  private int sink;

  /** The overloads for one type of key. */
  private record Overloads<K>(
      ToIntFunction<K> shard,
      Function<K, String> node,
      BiFunction<K, Integer, int[]> replicaShards,
      BiFunction<K, Integer, List<String>> replicaNodes,
      Function<K, Explanation> explain) {}

  /** A call, and its argument for each key or each batch. */
  private record Cell<A>(String call, int size, List<A> arguments, ToIntFunction<A> run) {}

  public static void main(String[] arguments) throws IOException {
    EveryCall bench = new EveryCall();
    bench.measureEveryKind();
    Files.writeString(Path.of(arguments[0]), new Gson().toJson(bench.rows) + "\n");
  }

  private void measureEveryKind() throws IOException {
    Router r = router;
    Overloads<String> ofText =
        new Overloads<>(r::shard, r::node, r::replicaShards, r::replicaNodes, r::explain);
    Overloads<byte[]> ofBytes =
        new Overloads<>(r::shard, r::node, r::replicaShards, r::replicaNodes, r::explain);
    Overloads<ByteBuffer> ofBuffer =
        new Overloads<>(r::shard, r::node, r::replicaShards, r::replicaNodes, r::explain);
    Overloads<Long> ofLong =
        new Overloads<>(r::shard, r::node, r::replicaShards, r::replicaNodes, r::explain);
    Overloads<BigInteger> ofBigInteger =
        new Overloads<>(r::shard, r::node, r::replicaShards, r::replicaNodes, r::explain);
    Overloads<UUID> ofUuid =
        new Overloads<>(r::shard, r::node, r::replicaShards, r::replicaNodes, r::explain);
    Overloads<Object> throughKey =
        new Overloads<>(
            key -> r.shard(r.key(key)),
            key -> r.node(r.key(key)),
            (key, count) -> r.replicaShards(r.key(key), count),
            (key, count) -> r.replicaNodes(r.key(key), count),
            key -> r.explain(r.key(key)));

    List<String> emails = Routing.keySet("emails");
    List<String> uuids = Routing.keySet("uuids");
    long[] integers = Routing.keySet("integers").stream().mapToLong(Long::parseLong).toArray();
    IntFunction<UUID> uuid = i -> UUID.fromString(uuids.get(i));
    IntFunction<LocalDate> date = i -> LocalDate.ofEpochDay(integers[i] % 20_000);
    IntFunction<Instant> instant = i -> Instant.EPOCH.plus(integers[i], ChronoUnit.MICROS);

    measure("text", emails::get, ofText);
    measure("UUID as text", uuids::get, ofText);
    measure("UUID", uuid, ofUuid);
    measure("bytes", i -> emails.get(i).getBytes(UTF_8), ofBytes);
    measure("integer", i -> integers[i], ofLong);
    measure("date", date::apply, throughKey);
    measure("timestamp", instant::apply, throughKey);
    measure("UUID and date", i -> List.of(uuid.apply(i), date.apply(i)), throughKey);
    measure("ByteBuffer", i -> ByteBuffer.wrap(emails.get(i).getBytes(UTF_8)), ofBuffer);
    measure("BigInteger", i -> BigInteger.valueOf(integers[i]), ofBigInteger);
    measure("OffsetDateTime", i -> instant.apply(i).atOffset(UTC), throughKey);
    measure("ZonedDateTime", i -> instant.apply(i).atZone(UTC), throughKey);
    measure("LocalDateTime", i -> LocalDateTime.ofInstant(instant.apply(i), UTC), throughKey);
  }

  private <K> void measure(String kind, IntFunction<K> keyAt, Overloads<K> overloads) {
    List<K> keys = IntStream.range(0, MILLION).mapToObj(keyAt).toList();
    List<K> few = keys.subList(0, FEWEST_KEYS);
    List<Cell<?>> cells = new ArrayList<>(singles(few, overloads));
    for (int size : SMALL_SIZES) {
      cells.addAll(batches(few, size));
    }
    double[][] times = new double[cells.size()][WARM_UP_ROUNDS + ROUNDS];
    for (int round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
      for (int i = 0; i < cells.size(); i++) {
        times[i][round] = time(cells.get(i));
      }
    }
    for (int i = 0; i < cells.size(); i++) {
      add(kind, cells.get(i), Arrays.copyOfRange(times[i], WARM_UP_ROUNDS, times[i].length));
    }
    for (Cell<?> cell : batches(keys, MILLION)) {
      if (MAIN_KINDS.contains(kind) || cell.call.equals("node_many")) {
        add(kind, cell, time(cell));
      }
    }
  }

  private <K> List<Cell<K>> singles(List<K> keys, Overloads<K> of) {
    return List.of(
        new Cell<>("shard", 0, keys, of.shard),
        new Cell<>("node", 0, keys, key -> of.node.apply(key).length()),
        new Cell<>("replica_shards", 0, keys, key -> of.replicaShards.apply(key, 2)[1]),
        new Cell<>("replica_nodes", 0, keys, key -> read(of.replicaNodes.apply(key, 2))),
        new Cell<>(
            "explain", 0, keys.subList(0, EXPLAINED_KEYS), key -> of.explain.apply(key).shard()),
        new Cell<>("route", 0, keys, this::route),
        new Cell<>("acquire", 0, keys, this::acquire));
  }

  /** A batch is a list, or a {@code long[]} where the call takes one. */
  private <K> List<Cell<?>> batches(List<K> keys, int size) {
    List<List<K>> lists =
        IntStream.range(0, keys.size() / size)
            .<List<K>>mapToObj(i -> new ArrayList<>(keys.subList(i * size, (i + 1) * size)))
            .toList();
    Cell<?> routeMany = new Cell<>("route_many", size, lists, this::routeMany);
    Router r = router;
    if (keys.get(0) instanceof Long) {
      List<long[]> arrays =
          lists.stream().map(list -> list.stream().mapToLong(key -> (Long) key).toArray()).toList();
      return List.of(
          new Cell<>("shard_many", size, arrays, batch -> r.shardMany(batch)[0]),
          new Cell<>("node_many", size, arrays, batch -> read(r.nodeMany(batch))),
          new Cell<>("replica_shards_many", size, arrays, b -> r.replicaShardsMany(b, 2)[0]),
          new Cell<>("replica_nodes_many", size, arrays, b -> read(r.replicaNodesMany(b, 2))),
          new Cell<>("assign", size, arrays, batch -> r.assign(batch, MAX_LOAD)[0]),
          routeMany);
    }
    return List.of(
        new Cell<>("shard_many", size, lists, batch -> r.shardMany(batch)[0]),
        new Cell<>("node_many", size, lists, batch -> read(r.nodeMany(batch))),
        new Cell<>("replica_shards_many", size, lists, b -> r.replicaShardsMany(b, 2)[0]),
        new Cell<>("replica_nodes_many", size, lists, b -> read(r.replicaNodesMany(b, 2))),
        new Cell<>("assign", size, lists, batch -> r.assign(batch, MAX_LOAD)[0]),
        routeMany);
  }

  private int route(Object key) {
    try (Route route = cluster.route(key)) {
      return read(route.read());
    }
  }

  private int routeMany(List<?> keys) {
    try (BatchRoute route = cluster.routeMany(keys)) {
      return route.read().size();
    }
  }

  private int acquire(Object key) {
    try (Lease lease = cluster.acquire(key, MAX_LOAD)) {
      return lease.home().length();
    }
  }

  private static int read(List<String> names) {
    int characters = 0;
    for (int i = 0; i < names.size(); i++) {
      characters += names.get(i).length();
    }
    return characters;
  }

  /** Returns the nanoseconds for a key. */
  private <A> double time(Cell<A> cell) {
    double[] slices = new double[Math.min(SLICES, cell.arguments.size())];
    int calls = cell.arguments.size() / slices.length;
    for (int slice = 0; slice < slices.length; slice++) {
      long start = System.nanoTime();
      for (int i = slice * calls; i < (slice + 1) * calls; i++) {
        sink += cell.run.applyAsInt(cell.arguments.get(i));
      }
      slices[slice] = (double) (System.nanoTime() - start) / calls / Math.max(cell.size, 1);
    }
    Arrays.sort(slices);
    return slices[slices.length / 2];
  }

  private void add(String kind, Cell<?> cell, double... times) {
    rows.add(Map.of("call", cell.call, "keys", kind, "size", cell.size, "ns", times));
  }
}
