package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static io.shardwise.Failures.assertMentions;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

class RouterTest {
  private static final List<String> ABC = List.of("a", "b", "c");

  @Test
  void theOrderOfNodesDoesNotMatter() {
    for (String algorithm : List.of("ring", "rendezvous")) {
      Router listed = new Router(ABC, algorithm);
      Router added = new Router(List.of("c"), algorithm).withNodes(List.of("b", Node.of("a")));
      assertEquals(listed, added);
      assertEquals(listed.hashCode(), added.hashCode());
      assertEquals(listed.fingerprint(), added.fingerprint());
      long[] keys = IntStream.range(0, 1000).asLongStream().toArray();
      assertEquals(listed.nodeMany(keys), added.nodeMany(keys));
      assertNotEquals(listed, listed.withDown(List.of("a")));
    }
  }

  @Test
  void constructorsWriteTheirTopology() {
    assertEquals(Router.fromJson("{\"shards\":7}"), new Router(7));
    assertEquals(
        Router.fromJson("{\"shards\":7,\"algorithm\":\"jumpback\"}"), new Router(7, "jumpback"));
    assertEquals(
        Router.fromJson("\ufeff{\"nodes\":\r\n[\"é\"]}\r\n".getBytes(UTF_8)),
        new Router(List.of("é")));
    assertMentions(new Router(ABC, "ring").toString(), "ring", "3");
  }

  @Test
  void anyOptionGoesToTheCoreByItsName() {
    RouterBuilder ring = Router.builder().algorithm("ring").nodes(ABC);
    assertEquals(ring.points(7).build(), ring.points(9).option("points", 7L).build());
    assertEquals(
        Router.fromJson("{\"algorithm\":\"kafka\",\"shards\":9,\"key_type\":\"int64\"}"),
        Router.builder().algorithm("kafka").shards(9).option("key_type", "int64").build());
    assertFails(
        ErrorCode.INVALID_TOPOLOGY,
        ring.option("key_type", "int64")::build,
        "ring has no key_type");
  }

  @Test
  void boundsAreWrittenAsKeysAre() {
    var noon = LocalDate.of(2024, 1, 31).atTime(12, 0).atZone(ZoneId.of("Europe/Paris"));
    RouterBuilder range = Router.builder().algorithm("range").shards(2);
    range.option("key_type", List.of("int64", "date", "timestamp"));
    assertEquals(
        range.option("bounds", List.of("9007199254740993:2024-01-31:2024-01-31T11Z")).build(),
        range.option("bounds", List.of(List.of((1L << 53) + 1, noon.toLocalDate(), noon))).build());
  }

  @Test
  void aBadOptionIsRefusedByName() {
    Function<Object, Executable> prefix =
        value -> Router.builder().shards(2).option("add_prefix", value)::build;
    assertFails(ErrorCode.INVALID_TOPOLOGY, prefix.apply(5), "add_prefix");
    assertFails(ErrorCode.WRONG_TYPE, prefix.apply(new byte[1]), "add_prefix", "byte[]");
    Map<String, Object> itself = new HashMap<>();
    itself.put("again", itself);
    assertFails(ErrorCode.WRONG_TYPE, prefix.apply(itself), "HashMap");
    assertThrows(NullPointerException.class, () -> prefix.apply(null));
    // A name is text, whatever it holds.
    assertFails(
        ErrorCode.INVALID_TOPOLOGY, Router.builder().option("shards\":2,\"hash_tags", true)::build);
  }

  @Test
  void anAddressGoesWithItsNodeAndMovesNoKey() {
    Router router = new Router(List.of("c", Node.of("b").withAddress("10.0.0.2:11211"), "a"));
    assertEquals(Arrays.asList(null, "10.0.0.2:11211", null), router.addresses());
    assertNotEquals(new Router(ABC).fingerprint(), router.fingerprint());
    long[] keys = IntStream.range(0, 100).asLongStream().toArray();
    assertEquals(new Router(ABC).nodeMany(keys), router.nodeMany(keys));
    assertEquals(List.of(), new Router(3).addresses());
    assertThrows(UnsupportedOperationException.class, () -> router.addresses().set(0, "x"));
    assertFails(
        ErrorCode.INVALID_TOPOLOGY,
        () -> new Router(List.of(Node.of("a").withAddress(""))),
        "address");
  }

  @Test
  void namesStayTextAndAreMadeOnce() {
    List<String> names = List.of("\"],\\", "\0\n", "😂");
    Router router = new Router(names, "jump");
    assertEquals(names, router.nodes());
    assertSame(router.nodes().get(router.shard("k")), router.node("k"));
    assertSame(router.node("k"), router.nodeMany(List.of("k")).get(0));
    assertThrows(UnsupportedOperationException.class, () -> router.nodes().set(0, "x"));
  }

  @Test
  void tokensKeepAll64BitsAndTheRingWraps() {
    Router ring =
        new Router(List.of(Node.of("high").withTokens(-2), Node.of("low").withTokens(15)), "ring");
    assertMentions(ring.toJson(), "18446744073709551614");
    assertEquals("high", ring.nodes().get(ring.shardOfHash(-2)));
    assertEquals("low", ring.nodes().get(ring.shardOfHash(0)));
    assertEquals("low", ring.nodes().get(ring.shardOfHash(-1)));
  }

  @Test
  void eitherOwnerOfASharedPointCanLeave() {
    Node a = Node.of("a").withTokens(10);
    Node b = Node.of("b").withTokens(10);
    Node c = Node.of("c").withTokens(20);
    Router all = new Router(List.of(a, b, c), "ring");
    assertEquals(new Router(List.of(b, c), "ring"), all.withoutNodes(List.of("a")));
    assertEquals(0, all.withoutNodes(List.of("a")).shardOfHash(10));
    assertEquals(0, all.withoutNodes(List.of("b")).shardOfHash(10));
  }

  @Test
  void explainShowsAnUnsignedHash() {
    Explanation explanation = new Router(1024).explain("user:123");
    assertMentions(explanation.toString(), "12838382303697200627", "928");
    assertEquals(explanation, new Router(1024).explain("user:123".getBytes(UTF_8)));
  }

  @Test
  void oneNodeTakesOneKeyAtTheTightestBound() {
    Router router = new Router(List.of("a"));
    assertArrayEquals(new int[] {0}, router.assign(List.of("k"), 1));
    assertFails(ErrorCode.INVALID_MAX_LOAD, () -> router.assign(List.of("k"), 0.9));
  }

  @Test
  void assignDefaultsToAQuarterOverTheShare() {
    Router router = new Router(50);
    long[] keys = IntStream.range(0, 200).asLongStream().toArray();
    assertArrayEquals(router.assign(keys, 1.25), router.assign(keys));
    assertNotEquals(Arrays.toString(router.shardMany(keys)), Arrays.toString(router.assign(keys)));
  }

  @Test
  void theCoreJudgesWhatConstructorsAreGiven() {
    assertFails(ErrorCode.INVALID_TOPOLOGY, () -> new Router(List.of("a", "b", "a")), "\"a\"");
    assertFails(ErrorCode.INVALID_TOPOLOGY, () -> new Router(List.of()), "nodes");
    assertFails(ErrorCode.INVALID_TOPOLOGY, () -> new Router(ABC).withDown(ABC), "down");
    assertFails(ErrorCode.INVALID_TOPOLOGY, () -> new Router(ABC, "rign"), "ring");
    assertFails(ErrorCode.INVALID_TOPOLOGY, () -> new Router(Arrays.asList("a", null)), "nodes");
    assertFails(ErrorCode.INVALID_SHARD_COUNT, () -> new Router(-1), "-1");
    assertFails(ErrorCode.INVALID_TEXT, () -> new Router(List.of("a\ud83d")), "surrogate");
    assertFails(ErrorCode.INVALID_TEXT, () -> Router.fromJson("{\"nodes\":[\"\ud83d\"]}"));
    for (double weight : new double[] {Double.NaN, Double.POSITIVE_INFINITY, -1}) {
      assertFails(
          ErrorCode.INVALID_TOPOLOGY,
          () -> new Router(List.of(Node.of("a").withWeight(weight))),
          "weight");
    }
  }

  @Test
  void aListThatHoldsItselfIsRefused() {
    List<Object> nodes = new ArrayList<>();
    nodes.add(nodes);
    assertFails(ErrorCode.WRONG_TYPE, () -> new Router(nodes), "nodes", "ArrayList");
  }

  @Test
  void limitsAreRefused() {
    List<String> tooMany = IntStream.rangeClosed(0, 100_000).mapToObj(i -> "n" + i).toList();
    assertFails(ErrorCode.LIMIT_EXCEEDED, () -> new Router(tooMany), "nodes");
    assertEquals(100_000, new Router(tooMany.subList(0, 100_000)).nodes().size());
    assertFails(ErrorCode.LIMIT_EXCEEDED, () -> new Router(List.of("n".repeat(1025))));
    assertFails(
        ErrorCode.LIMIT_EXCEEDED,
        () -> new Router(List.of(Node.of("a").withWeight(1e300)), "ring"));
    assertFails(ErrorCode.LIMIT_EXCEEDED, () -> Router.fromJson(new byte[(64 << 20) + 1]));
  }

  @Test
  void errorsAreOfJavasOwnKinds() {
    Router numbered = new Router(2);
    assertInstanceOf(
        IllegalArgumentException.class,
        assertFails(ErrorCode.INVALID_REPLICA_COUNT, () -> numbered.replicaShards("k", 3)));
    assertInstanceOf(
        IllegalStateException.class,
        assertFails(ErrorCode.UNSUPPORTED, () -> numbered.nodeMany(List.of())));
    assertFails(ErrorCode.UNSUPPORTED, () -> numbered.replicaNodes("k", 1));
    assertThrows(NullPointerException.class, () -> Router.fromJson((byte[]) null));
    assertThrows(NullPointerException.class, () -> numbered.withDown(null));
  }
}
