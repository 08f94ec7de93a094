package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.math.BigInteger;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

class TypedKeysTest {
  private static final LocalDate DAY = LocalDate.of(2024, 1, 31);

  @Test
  void columnsComeAsArgumentsOrAsOneList() {
    byte[] expected = "eu\\:west:42:2024-01-31".getBytes(UTF_8);
    assertArrayEquals(expected, Shardwise.key("eu:west", 42, DAY));
    assertArrayEquals(expected, Shardwise.key(List.of("eu:west", 42L, DAY)));
    assertArrayEquals("eu:west".getBytes(UTF_8), Shardwise.key("eu:west"));
  }

  @Test
  void batchesAndClustersTakeTypedKeysAmongOthers() throws Throwable {
    Router router = new Router(IntStream.range(0, 50).mapToObj(i -> "n" + i).toList());
    Object[] keys = new Object[5000];
    Arrays.setAll(keys, i -> i % 3 == 0 ? "a:" + i : List.of("a", i));
    List<Object> typed = Arrays.asList(keys);
    List<String> texts = IntStream.range(0, keys.length).mapToObj(i -> "a:" + i).toList();
    for (String name : List.of("shardMany", "nodeMany", "assign")) {
      assertEquals(Overloads.call(router, name, texts), Overloads.call(router, name, typed));
    }
    assertEquals(router.replicaNodesMany(texts, 2), router.replicaNodesMany(typed, 2));

    Cluster cluster = Cluster.fromJson(router.toJson());
    String home = router.node("a:2024-01-31");
    try (Route route = cluster.route(List.of("a", DAY));
        BatchRoute batch = cluster.routeMany(List.of("a:2024-01-31", List.of("a", DAY)));
        Lease lease = cluster.acquire(List.of("a", DAY), 2)) {
      assertEquals(List.of(home), route.read());
      assertArrayEquals(new int[] {0, 1}, batch.read().get(home));
      assertEquals(home, lease.home());
    }
  }

  @Test
  void aColumnThatIsNoKeyIsRefusedByItsPlace() {
    Map.<String, Object>of(
            "at least one column", List.of(),
            "got null", Arrays.asList("a", null),
            "Double in column 1", List.of(0.5, "a"),
            "in column 2", List.of("a", List.of("b")),
            "LocalTime", LocalTime.NOON,
            "java.util.Date", new Date(),
            "years 1 to 9999", LocalDate.MAX,
            "Set", Set.of("a", "b"))
        .forEach(
            (words, key) -> {
              assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.key(key), words);
              assertFails(
                  ErrorCode.WRONG_TYPE,
                  () -> Shardwise.shardMany(List.of(DAY, key), 8),
                  words,
                  "key 1: ");
            });
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.key((Object[]) null), "null");
  }

  @Test
  void aColumnIsAnIntegerOfUpTo64Bits() {
    BigInteger least = BigInteger.valueOf(Long.MIN_VALUE);
    BigInteger past = BigInteger.ONE.shiftLeft(64);
    assertArrayEquals((least + ":a").getBytes(UTF_8), Shardwise.key(least, "a"));
    for (BigInteger wide : List.of(least.subtract(BigInteger.ONE), past)) {
      assertFails(ErrorCode.INTEGER_OUT_OF_RANGE, () -> Shardwise.key("a", wide), "in column 2");
    }
  }

  @Test
  void aTopologyRefusesColumnsThatItsKeyTypeLacks() {
    Router router =
        Router.builder()
            .algorithm("postgres")
            .nodes(List.of("a"))
            .option("key_type", "text")
            .build();
    Cluster cluster = Cluster.fromJson(router.toJson());
    List<Object> row = List.of("a", "b");
    for (Executable call :
        List.<Executable>of(
            () -> router.key(row),
            () -> router.nodeMany(List.of(row)),
            () -> router.replicaShardsMany(List.of(row), 1),
            () -> router.assign(List.of(row)),
            () -> cluster.route(row),
            () -> cluster.routeMany(List.of(row)),
            () -> cluster.acquire(row, 2))) {
      assertFails(ErrorCode.WRONG_TYPE, call, "one column, unless key_type lists more");
    }
  }

  @Test
  void theFirstBadKeyIsReportedWhoeverRefusesIt() {
    Object[] keys = new Object[5000];
    Arrays.fill(keys, DAY);
    keys[4322] = List.of("a", "\ud83d");
    assertFails(
        ErrorCode.INVALID_TEXT, () -> Shardwise.shardMany(keys, 8), "key 4322: ", "in column 2");
    keys[4321] = LocalDate.MIN;
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shardMany(keys, 8), "key 4321: ");
  }
}
