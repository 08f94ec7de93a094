package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalInt;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class KeysTest {
  private static final BigInteger TWO_TO_64 = BigInteger.ONE.shiftLeft(64);

  @Test
  void textIsItsStandardUtf8WhereverACharacterFalls() throws Throwable {
    assertEquals(0x8b6a1811a1c37d6eL, Shardwise.xxh64("😂"));
    for (String character : List.of("😂", "é", "\0", "\u007f", "\u0080", "Ā", "€", "\uffff")) {
      for (int before = 0; before <= 520; before++) {
        String text = "x".repeat(before) + character;
        // This entry point shares no packing with the forms below.
        byte[] utf8 = text.getBytes(UTF_8);
        long expected = Native.lookupBytes(Native.hashOnly(), utf8, 0, utf8.length);
        List<Object> forms = Overloads.ofKey(text);
        for (Object form : forms) {
          assertEquals(expected, Overloads.call(null, "xxh64", form), text);
        }
        for (int shard : Shardwise.shardMany(forms, Integer.MAX_VALUE)) {
          assertEquals(Shardwise.jump(expected, Integer.MAX_VALUE), shard, text);
        }
      }
    }
  }

  @Test
  void aHashOfZeroIsToldFromAFailure() {
    // XXH64 of eight bytes can be run backwards.
    byte[] key = HexFormat.of().parseHex("7385807d8f0b5339");
    assertEquals(0, Shardwise.xxh64(key));
    assertFails(ErrorCode.INVALID_TEXT, () -> Shardwise.xxh64("\ud83d"));
  }

  @Test
  void aBufferIsItsRemainingBytesAndDoesNotMove() {
    byte[] larger = "<<user:123>>".getBytes(UTF_8);
    for (ByteBuffer buffer :
        List.of(ByteBuffer.wrap(larger), ByteBuffer.allocateDirect(12).put(larger))) {
      buffer.position(2).limit(10);
      assertEquals(928, Shardwise.shard(buffer, 1024));
      assertArrayEquals(new int[] {928, 928}, Shardwise.shardMany(List.of(buffer, buffer), 1024));
      assertEquals(List.of(2, 10), List.of(buffer.position(), buffer.limit()));
    }
  }

  @Test
  void aNegativeHashIsItsUnsignedTwin() {
    int expected = Shardwise.jump(TWO_TO_64.subtract(BigInteger.valueOf(1000)), 1 << 30);
    assertEquals(expected, Shardwise.jump(-1000, 1 << 30));
    assertEquals(expected, Shardwise.jump(-1000L, 1 << 30));
    assertEquals(expected, Shardwise.jump(BigInteger.valueOf(-1000), 1 << 30));
    assertFails(ErrorCode.INVALID_HASH, () -> Shardwise.jump(TWO_TO_64, 8));
  }

  @Test
  void integersSpreadAndEqualTheirText() {
    int[] expected = IntStream.rangeClosed(1, 1000).map(i -> Shardwise.shard("" + i, 16)).toArray();
    assertEquals(16, IntStream.of(expected).distinct().count());
    assertArrayEquals(expected, Shardwise.shardMany(LongStream.rangeClosed(1, 1000).toArray(), 16));
    int[] boxed = Shardwise.shardMany(List.of((byte) -7, (short) -7, -7, -7L), 1 << 30);
    assertEquals(
        Collections.nCopies(4, Shardwise.shard("-7", 1 << 30)),
        IntStream.of(boxed).boxed().toList());
  }

  @Test
  void aUuidIsItsLowerCaseTextInEveryCall() throws Throwable {
    UUID uuid = new UUID(0x00ABCDEF_0001_4000L, 0xF000_00000000000AL);
    String text = "00abcdef-0001-4000-f000-00000000000a";
    assertEquals(Shardwise.xxh64(text), Shardwise.xxh64(uuid));
    int shard = Shardwise.shard(text, 1 << 30);
    assertEquals(shard, Shardwise.shard(uuid, 1 << 30));
    assertArrayEquals(new int[] {shard}, Shardwise.shardMany(new UUID[] {uuid}, 1 << 30));
    Router router = new Router(IntStream.range(0, 500).mapToObj(i -> "n" + i).toList());
    for (String name : List.of("shard", "node", "explain")) {
      assertEquals(Overloads.call(router, name, text), Overloads.call(router, name, uuid));
    }
    for (String name : List.of("replicaShards", "replicaNodes")) {
      assertEquals(Overloads.call(router, name, text, 3), Overloads.call(router, name, uuid, 3));
    }
    for (String name : List.of("shardMany", "nodeMany", "assign")) {
      assertEquals(
          Overloads.call(router, name, List.of(text, text, 1)),
          Overloads.call(router, name, List.of(text, uuid, 1)));
    }
  }

  @Test
  void aNullKeyIsRefusedInEveryOverload() {
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shard((byte[]) null, 8), "null");
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shard((ByteBuffer) null, 8), "null");
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shard((UUID) null, 8), "null");
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shard((BigInteger) null, 8), "null");
    assertFails(
        ErrorCode.WRONG_TYPE, () -> Shardwise.shardMany(new byte[][] {{1}, null}, 8), "key 1: ");
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shardMany(List.of('a'), 8), "Character");
    assertThrows(NullPointerException.class, () -> Shardwise.shardMany((long[]) null, 8));
  }

  @Test
  void aBatchOfAnySizeEqualsSingleLookups() {
    for (int count : new int[] {0, 1, 2047, 2048, 2049, 4096, 70_001}) {
      String[] keys = new String[count];
      Arrays.setAll(keys, i -> "k".repeat(i % 5000 == 7 ? 200_000 : i % 90) + i);
      int[] expected = Arrays.stream(keys).mapToInt(key -> Shardwise.shard(key, 1000)).toArray();
      long[] integers = LongStream.range(-5, count - 5).toArray();
      int[] ofIntegers =
          LongStream.of(integers).mapToInt(key -> Shardwise.shard(key, 1000)).toArray();
      for (int threads : new int[] {1, 2, Integer.MAX_VALUE}) {
        assertArrayEquals(expected, Shardwise.shardMany(keys, 1000, threads));
        assertArrayEquals(ofIntegers, Shardwise.shardMany(integers, 1000, threads));
      }
    }
  }

  @Test
  void shortKeysOfEveryLengthAreCopiedWhole() {
    String letters = IntStream.range(0, 60).mapToObj(Integer::toString).reduce("", String::concat);
    List<String> texts = new ArrayList<>();
    for (int length = 0; length <= 70; length++) {
      texts.add(letters.substring(0, length));
      for (int at = 0; at < length; at++) {
        texts.add(letters.substring(0, at) + "Ł" + letters.substring(at + 1, length));
      }
    }
    byte[][] keys = texts.stream().map(text -> text.getBytes(UTF_8)).toArray(byte[][]::new);
    int[] shards = Shardwise.shardMany(keys, 1 << 30);
    for (int i = 0; i < keys.length; i++) {
      long expected = Native.lookupBytes(Native.hashOnly(), keys[i], 0, keys[i].length);
      ByteBuffer inside = ByteBuffer.wrap(("<" + texts.get(i) + ">").getBytes(UTF_8));
      assertEquals(expected, Shardwise.xxh64(inside.position(1).limit(1 + keys[i].length)));
      assertEquals(expected, Shardwise.xxh64(keys[i]));
      assertEquals(expected, Shardwise.xxh64(texts.get(i)));
      assertEquals(Shardwise.jump(expected, 1 << 30), shards[i]);
    }
  }

  @Test
  void threadsReportTheFirstBadKey() {
    Object[] keys = Collections.nCopies(200_000, "a").toArray();
    for (int bad : new int[] {199_999, 100_001, 99_999}) {
      keys[bad] = "\ud83d";
      ShardwiseFailure failure =
          assertFails(ErrorCode.INVALID_TEXT, () -> Shardwise.shardMany(keys, 8, 2), "key " + bad);
      assertEquals(OptionalInt.of(bad), failure.index());
    }
    assertFails(ErrorCode.INVALID_THREAD_COUNT, () -> Shardwise.shardMany(new long[0], 8, 0));
    assertFails(ErrorCode.INVALID_THREAD_COUNT, () -> Shardwise.shardMany(keys, 8, -1), "-1");
  }

  @Test
  void aShortKeyOfBytesOrANumberAllocatesNothingEvenBeforeItIsCompiled() {
    Router router = new Router(List.of("a", "b"));
    byte[] bytes = new byte[40];
    ByteBuffer direct = ByteBuffer.allocateDirect(16);
    Runnable lookups =
        () -> {
          Shardwise.shard(123, 1024);
          router.shard(bytes);
          router.shard(direct);
          router.node(123);
        };
    IntStream.range(0, 1000).forEach(i -> lookups.run());
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 20_000; i++) {
      lookups.run();
    }
    long allocated = threads.getCurrentThreadAllocatedBytes() - before;
    // The smallest object has 16 bytes. The JVM makes a few of its own when it compiles.
    assertTrue(allocated < 20_000, allocated + " bytes");
  }
}
