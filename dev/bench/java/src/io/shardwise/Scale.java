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
  private static final int KEYS = 10 * Routing.KEYS;
  private static final int BYTES = 1 << 24;

  /** The keys, cut into batches. */
  @State(Scope.Thread)
  public static class Batches {
    @Param({"1", "10", "1000", "100000", "10000000"})
    public int size;

    @Param("1")
    public int threads;

    byte[][][] batches;

    @Setup
    public void make() throws IOException {
      List<String> keys = Routing.keySet("emails");
      batches = new byte[KEYS / size][size][];
      for (int i = 0; i < KEYS; i++) {
        batches[i / size][i % size] = keys.get(i % Routing.KEYS).getBytes(UTF_8);
      }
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
  @OperationsPerInvocation(KEYS)
  public void batches(Batches given, Blackhole results) {
    for (byte[][] batch : given.batches) {
      results.consume(Shardwise.shardMany(batch, 1024, given.threads));
    }
  }

  @Benchmark
  @OperationsPerInvocation(BYTES)
  public void keys(Keys given, Blackhole results) {
    for (byte[] key : given.keys) {
      results.consume(Shardwise.shard(key, 1024));
    }
  }
}
