package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.math.BigInteger;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A batch's path depends on its size, its bytes and its kinds of key, and its answer must not. */
class SmallBatchesTest {
  private final Random random = new Random(1);
  private final Router router = new Router(IntStream.range(0, 50).mapToObj(i -> "n" + i).toList());
  private final Cluster cluster = Cluster.fromJson(router.toJson());

  /** A key, and the text that it stands for. */
  private record Spelled(Object key, String text) {
    Spelled(Object key) {
      this(key, key.toString());
    }
  }

  private final List<Supplier<Spelled>> kinds =
      List.of(
          () -> new Spelled(text()),
          () -> new Spelled(text() + "é€"),
          () -> new Spelled(random.nextLong() >> random.nextInt(64)),
          () -> new Spelled(BigInteger.valueOf(random.nextLong())),
          () -> new Spelled(new BigInteger(64, random)),
          () -> new Spelled(uuid()),
          () -> new Spelled(LocalDate.ofEpochDay(random.nextInt(30_000))),
          () -> {
            String text = text();
            return new Spelled(text.getBytes(UTF_8), text);
          },
          () -> {
            String text = text();
            UUID uuid = uuid();
            return new Spelled(List.of(uuid, text), uuid + ":" + text);
          });

  private String text() {
    return "k".repeat(random.nextInt(1 << random.nextInt(10))) + random.nextInt();
  }

  private UUID uuid() {
    return new UUID(random.nextLong(), random.nextLong());
  }

  @Test
  void everySizeAndKindEqualsSingleLookupsOfItsText() {
    for (int size = 0; size <= 40; size++) {
      for (Supplier<Spelled> kind : kinds) {
        assertEqualsSingleLookups(Stream.generate(kind).limit(size).toList());
      }
      assertEqualsSingleLookups(
          random.ints(size, 0, kinds.size()).mapToObj(kind -> kinds.get(kind).get()).toList());
    }
  }

  private void assertEqualsSingleLookups(List<Spelled> batch) {
    List<Object> keys = batch.stream().map(Spelled::key).toList();
    List<String> nodes = new ArrayList<>();
    List<String> replicas = new ArrayList<>();
    for (Spelled spelled : batch) {
      assertArrayEquals(spelled.text.getBytes(UTF_8), router.key(spelled.key));
      nodes.add(router.node(spelled.text));
      replicas.addAll(router.replicaNodes(spelled.text, 3));
    }
    assertEquals(nodes, router.nodeMany(keys));
    assertEquals(replicas, router.replicaNodesMany(keys, 3));
    if (keys.stream().allMatch(Long.class::isInstance)) {
      long[] integers = keys.stream().mapToLong(Long.class::cast).toArray();
      assertEquals(nodes, router.nodeMany(integers));
      assertEquals(replicas, router.replicaNodesMany(integers, 3));
    }
    String[] homes = new String[keys.size()];
    try (BatchRoute route = cluster.routeMany(keys)) {
      route.read().forEach((home, places) -> IntStream.of(places).forEach(at -> homes[at] = home));
    }
    assertEquals(nodes, Arrays.asList(homes));
  }

  @Test
  void aRefusedKeyIsNamedByItsPlaceAtEverySize() {
    Router typed =
        Router.builder().algorithm("postgres").shards(4).option("key_type", "int32").build();
    for (int size = 1; size <= 20; size++) {
      long[] integers = new long[size];
      integers[size - 1] = Long.MAX_VALUE;
      OptionalInt last = OptionalInt.of(size - 1);
      assertEquals(
          last, assertFails(ErrorCode.WRONG_TYPE, () -> typed.shardMany(integers)).index());
      for (Object bad : Arrays.asList("x", Long.MAX_VALUE, 0.5, null)) {
        List<Object> keys = new ArrayList<>(Collections.nCopies(size - 1, 7));
        keys.add(bad);
        assertEquals(last, assertFails(ErrorCode.WRONG_TYPE, () -> typed.shardMany(keys)).index());
      }
    }
  }

  @Test
  void aSmallBatchHasItsArgumentsChecked() {
    String[] keys = {"a", "b"};
    assertFails(ErrorCode.INVALID_THREAD_COUNT, () -> router.shardMany(keys, 0));
    assertFails(ErrorCode.INVALID_BUFFER, () -> router.shardManyInto(keys, new int[1], 1));
    assertFails(ErrorCode.INVALID_SHARD_COUNT, () -> Shardwise.shardMany(keys, 0));
    for (int count : new int[] {Integer.MIN_VALUE, 0, 51, Integer.MAX_VALUE}) {
      assertFails(ErrorCode.INVALID_REPLICA_COUNT, () -> router.replicaShards("a", count));
      assertFails(ErrorCode.INVALID_REPLICA_COUNT, () -> router.replicaShardsMany(keys, count));
      assertFails(
          ErrorCode.INVALID_REPLICA_COUNT, () -> router.replicaShardsMany(new long[0], count));
    }
  }

  @Test
  void replicasAreWholeWhenNoRoomWasMadeForThem() {
    long[] keys = random.longs(1400).toArray();
    int[] expected =
        Arrays.stream(keys)
            .boxed()
            .flatMapToInt(key -> IntStream.of(router.replicaShards(key, 50)))
            .toArray();
    assertEquals(0, Reply.roomFor(expected.length).length);
    assertArrayEquals(expected, router.replicaShardsMany(keys, 50));
    assertArrayEquals(expected, router.replicaShardsMany(Arrays.stream(keys).boxed().toList(), 50));
  }
}
