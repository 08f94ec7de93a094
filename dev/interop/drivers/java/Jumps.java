import com.dynatrace.hash4j.consistent.ConsistentHashing;
import com.dynatrace.hash4j.random.PseudoRandomGeneratorProvider;
import com.google.common.hash.Hashing;
import java.util.function.ToIntFunction;

/** Places keys with Guava or hash4j. */
final class Jumps {
  private Jumps() {}

  static ToIntFunction<byte[]> placement(Request request) {
    int shards = request.shards();
    return switch (request.algorithm()) {
      case "guava" -> key -> Hashing.consistentHash(Hashing.murmur3_128().hashBytes(key), shards);
      case "jumpback" -> {
        var xxh64 = com.dynatrace.hash4j.hashing.Hashing.xxh64();
        var buckets = ConsistentHashing.jumpBackHash(PseudoRandomGeneratorProvider.splitMix64_V1());
        yield key -> buckets.getBucket(xxh64.hashBytesToLong(key), shards);
      }
      default -> throw new IllegalArgumentException("unknown peer " + request);
    };
  }
}
