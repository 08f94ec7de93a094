package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;

/** How cost follows threads, batch size and key length. */
public class Scale {
  private static final int MOST_KEYS = 10 * Routing.KEYS;
  private static final int BYTES = 1 << 24;

  /** A million keys, cut into batches. */
  @State(Scope.Thread)
  public static class Batches {
    @Param({"1", "10", "1000", "100000"})
    public int size;

    byte[][][] batches;

    @Setup
    public void make() throws IOException {
      byte[][] keys = emails(Routing.KEYS);
      batches = new byte[keys.length / size][][];
      Arrays.setAll(batches, i -> Arrays.copyOfRange(keys, i * size, (i + 1) * size));
    }
  }

  /** One batch of ten million keys. */
  @State(Scope.Thread)
  public static class LargestBatch {
    @Param({"1", "2"})
    public int threads;

    byte[][] keys;

    @Setup
    public void make() throws IOException {
      keys = emails(MOST_KEYS);
    }
  }

  /** The bytes, cut into keys. */
  @State(Scope.Thread)
  public static class Keys {
    @Param({"16", "1024", "65536", "1048576"})
    public int length;

    byte[][] keys;

    @Setup
    public void make() {
      keys = new byte[BYTES / length][length];
      Arrays.stream(keys).forEach(new SplittableRandom(1)::nextBytes);
    }
  }

  @Benchmark
  @OperationsPerInvocation(Routing.KEYS)
  public void batches(Batches given, Blackhole results) {
    for (byte[][] batch : given.batches) {
      results.consume(Shardwise.shardMany(batch, 1024));
    }
  }

  @Benchmark
  @OperationsPerInvocation(MOST_KEYS)
  public int[] largestBatch(LargestBatch given) {
    return Shardwise.shardMany(given.keys, 1024, given.threads);
  }

  @Benchmark
  @OperationsPerInvocation(BYTES)
  public void keys(Keys given, Blackhole results) {
    for (byte[] key : given.keys) {
      results.consume(Shardwise.shard(key, 1024));
    }
  }

  private static byte[][] emails(int count) throws IOException {
    List<String> emails = Routing.keySet("emails");
    byte[][] keys = new byte[count][];
    Arrays.setAll(keys, i -> emails.get(i % emails.size()).getBytes(UTF_8));
    return keys;
  }
}
