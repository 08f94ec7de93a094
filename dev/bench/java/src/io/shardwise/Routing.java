package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.consistent.ConsistentBucketHasher;
import com.dynatrace.hash4j.consistent.ConsistentHashing;
import com.dynatrace.hash4j.hashing.Hasher64;
import com.google.common.hash.Hashing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import net.openhft.hashing.LongHashFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * Each benchmark routes one set of a million distinct keys. A peer has no batch call, so its loop
 * stands for both modes. This is in Shardwise's package to reach the empty native call.
 */
@State(Scope.Thread)
@OperationsPerInvocation(Routing.KEYS)
public class Routing {
  static final int KEYS = 1_000_000;

  private static final Hasher64 HASH4J = com.dynatrace.hash4j.hashing.Hashing.xxh64();
  private static final LongHashFunction OPENHFT = LongHashFunction.xx();
  private static final ConsistentBucketHasher JUMP_BACK =
      ConsistentHashing.jumpBackHashSplitMix64();
  private static final ConsistentBucketHasher XORSHIFT =
      ConsistentHashing.jumpBackHashXorshiftL7R9();

  // Counts are not constants in a real program, so neither side may fold them.
  @Param("1024")
  public int jumpShards;

  @Param("emails")
  public String set;

  private int jumpBackShards = 1000;

  private final Router jumpBack = new Router(jumpBackShards, "jumpback");
  private final String[] texts = new String[KEYS];
  private final byte[][] bytes = new byte[KEYS][];
  private final long[] integers = new long[KEYS];
  private final int[] out = new int[KEYS];

  @Setup
  public void read() throws IOException {
    keySet(set).toArray(texts);
    Arrays.setAll(bytes, i -> texts[i].getBytes(UTF_8));
    if (set.equals("integers")) {
      Arrays.setAll(integers, i -> Long.parseLong(texts[i]));
    }
  }

  /** Returns one of the sets that dev/bench/keys.py writes. */
  static List<String> keySet(String name) throws IOException {
    return Files.readAllLines(Path.of(System.getenv("BENCH_KEYS"), name));
  }

  /** Throws unless both sides of every comparison give the same shards. */
  void checkAgreement(String set) throws IOException {
    this.set = set;
    jumpShards = 1024;
    read();
    int[] jump = bytesBatch();
    for (Supplier<int[]> other :
        List.<Supplier<int[]>>of(
            this::bytesSingly,
            () -> Shardwise.shardMany(bytes, jumpShards, 2),
            this::bytesHash4j,
            this::bytesOpenHft,
            this::textSingly,
            this::textBatch,
            this::textHash4j,
            this::textOpenHft)) {
      requireEqual(jump, other.get());
    }
    if (set.equals("integers")) {
      requireEqual(jump, integerSingly());
      requireEqual(jump, integerBatch());
      requireEqual(jump, integerHash4j());
    }
    requireEqual(jumpBackBatch(), jumpBackSingly());
    requireEqual(jumpBackBatch(), jumpBackHash4j());
  }

  private static void requireEqual(int[] expected, int[] actual) {
    if (!Arrays.equals(expected, actual)) {
      throw new AssertionError("shards differ at key " + Arrays.mismatch(expected, actual));
    }
  }

  @Benchmark
  public void emptyCall() {
    for (int i = 0; i < KEYS; i++) {
      Native.nothing();
    }
  }

  @Benchmark
  public int[] bytesSingly() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Shardwise.shard(bytes[i], jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] bytesBatch() {
    return Shardwise.shardMany(bytes, jumpShards);
  }

  @Benchmark
  public int[] bytesHash4j() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Hashing.consistentHash(HASH4J.hashBytesToLong(bytes[i]), jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] bytesOpenHft() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Hashing.consistentHash(OPENHFT.hashBytes(bytes[i]), jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] textSingly() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Shardwise.shard(texts[i], jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] textBatch() {
    return Shardwise.shardMany(texts, jumpShards);
  }

  @Benchmark
  public int[] textHash4j() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Hashing.consistentHash(HASH4J.hashBytesToLong(texts[i].getBytes(UTF_8)), jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] textOpenHft() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Hashing.consistentHash(OPENHFT.hashBytes(texts[i].getBytes(UTF_8)), jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] integerSingly() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = Shardwise.shard(integers[i], jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] integerBatch() {
    return Shardwise.shardMany(integers, jumpShards);
  }

  @Benchmark
  public int[] integerHash4j() {
    for (int i = 0; i < KEYS; i++) {
      byte[] text = Long.toString(integers[i]).getBytes(UTF_8);
      out[i] = Hashing.consistentHash(HASH4J.hashBytesToLong(text), jumpShards);
    }
    return out;
  }

  @Benchmark
  public int[] jumpBackSingly() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = jumpBack.shard(bytes[i]);
    }
    return out;
  }

  @Benchmark
  public int[] jumpBackBatch() {
    return jumpBack.shardMany(bytes);
  }

  @Benchmark
  public int[] jumpBackHash4j() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = JUMP_BACK.getBucket(HASH4J.hashBytesToLong(bytes[i]), jumpBackShards);
    }
    return out;
  }

  /** The same algorithm with a cheaper generator, so its shards differ. */
  @Benchmark
  public int[] jumpBackXorshift() {
    for (int i = 0; i < KEYS; i++) {
      out[i] = XORSHIFT.getBucket(HASH4J.hashBytesToLong(bytes[i]), jumpBackShards);
    }
    return out;
  }
}
