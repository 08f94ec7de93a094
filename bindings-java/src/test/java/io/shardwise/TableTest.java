package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TableTest {
  private static final List<String> ABC = List.of("a", "b", "c");

  private static long copies(Router router, String node) {
    return IntStream.range(0, router.shardCount())
        .filter(shard -> router.owners(shard).contains(node))
        .count();
  }

  @Test
  void eachOverloadOfRebalanceKeepsWhatItIsNotGiven() {
    assertEquals(4, copies(new Router(12).rebalance(ABC), "a"));
    Router first = new Router(12).rebalance(ABC, 2);
    assertEquals(8, copies(first, "a"));
    assertEquals(first, first.rebalance());
    assertEquals(12, copies(first.rebalance(List.of("a", "b")), "a"));

    Router joined = first.withNodes(List.of("d"));
    assertEquals(0, copies(joined, "d"));
    assertEquals(6, copies(joined.rebalance(), "d"));
    RebalanceOptions options = new RebalanceOptions();
    assertEquals(2, copies(joined.rebalance(options.withMaxMoves(2)), "d"));
    assertEquals(9, copies(joined.rebalance(options.withReplicas(3)), "d"));
    assertThrows(UnsupportedOperationException.class, () -> first.owners(0).set(0, "x"));
    assertThrows(NullPointerException.class, () -> first.rebalance((List<?>) null));
  }

  @Test
  void anUnavailableKeyIsNamedInABatchOfAnyKindAndSize() {
    List<?> rows =
        List.of(
            Map.of("shards", "0-927,929-1023", "nodes", List.of("a")),
            Map.of("shards", "928", "nodes", List.of("b", "c")));
    Router router =
        Router.builder()
            .shards(1024)
            .nodes(ABC)
            .option("table", rows)
            .down(List.of("b", "c"))
            .build();
    assertInstanceOf(
        IllegalStateException.class,
        assertFails(ErrorCode.UNAVAILABLE, () -> router.node("user:123"), "928"));
    assertEquals(928, router.explain("user:123").shard());
    assertEquals(Optional.empty(), router.explain("user:123").node());

    long lost =
        IntStream.iterate(0, i -> i + 1)
            .filter(i -> router.shard(i) == 928)
            .findFirst()
            .orElseThrow();
    long[] integers = new long[100_000];
    Arrays.fill(integers, lost - 1);
    integers[70_001] = lost;
    integers[99_000] = lost;
    Object[] boxed = Arrays.stream(integers).boxed().toArray();
    Object[] texts = Arrays.stream(boxed).map(Object::toString).toArray();
    for (int threads : new int[] {1, 2}) {
      for (Object keys : List.of(integers, boxed, texts)) {
        ShardwiseFailure failure =
            assertFails(
                ErrorCode.UNAVAILABLE,
                () -> Overloads.call(router, "nodeMany", keys, threads),
                "key 70001");
        assertEquals(70_001, failure.index().orElseThrow());
      }
    }
  }
}
