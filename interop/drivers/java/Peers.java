import static java.nio.charset.StandardCharsets.UTF_8;
import static net.spy.memcached.DefaultHashAlgorithm.KETAMA_HASH;

import com.dynatrace.hash4j.consistent.ConsistentHashing;
import com.dynatrace.hash4j.random.PseudoRandomGeneratorProvider;
import com.google.common.hash.Hashing;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import net.spy.memcached.AddrUtil;
import net.spy.memcached.KetamaConnectionFactory;
import net.spy.memcached.KetamaNodeKeyFormatter.Format;
import net.spy.memcached.MemcachedNode;
import org.apache.kafka.clients.producer.internals.BuiltInPartitioner;

/** Places keys with a Java library. peers/libraries.py describes the arguments and streams. */
public final class Peers {
  private Peers() {}

  public static void main(String[] arguments) {
    ToIntFunction<byte[]> place = placement(List.of(arguments[0].split(",")), arguments);
    System.out.println(
        new BufferedReader(new InputStreamReader(System.in, UTF_8))
            .lines()
            .map(line -> Integer.toString(place.applyAsInt(HexFormat.of().parseHex(line))))
            .collect(Collectors.joining("\n")));
  }

  private static ToIntFunction<byte[]> placement(List<String> mode, String[] arguments) {
    if (mode.contains("spymemcached")) {
      return spymemcached(mode, arguments);
    }
    int shards = Integer.parseInt(arguments[1]);
    return switch (mode.get(0)) {
      case "kafka" -> key -> BuiltInPartitioner.partitionForKey(key, shards);
      case "guava" -> key -> Hashing.consistentHash(Hashing.murmur3_128().hashBytes(key), shards);
      case "jumpback" -> {
        var xxh64 = com.dynatrace.hash4j.hashing.Hashing.xxh64();
        var buckets = ConsistentHashing.jumpBackHash(PseudoRandomGeneratorProvider.splitMix64_V1());
        yield key -> buckets.getBucket(xxh64.hashBytesToLong(key), shards);
      }
      default -> throw new IllegalArgumentException("unknown peer " + mode);
    };
  }

  private static ToIntFunction<byte[]> spymemcached(List<String> mode, String[] arguments) {
    var nodes = new ArrayList<MemcachedNode>();
    var weights = new HashMap<InetSocketAddress, Integer>();
    for (int at = 1; at < arguments.length; at += 2) {
      InetSocketAddress address = AddrUtil.getAddresses(arguments[at]).get(0);
      nodes.add(unconnectedNode(address));
      if (mode.contains("weighted")) {
        weights.put(address, Integer.valueOf(arguments[at + 1]));
      }
    }
    var factory =
        weights.isEmpty()
            ? new KetamaConnectionFactory()
            : new KetamaConnectionFactory(1, 1, 1, KETAMA_HASH, Format.SPYMEMCACHED, weights);
    var locator = factory.createLocator(nodes);
    MemcachedNode failed = mode.contains("first-fails") ? nodes.get(0) : null;
    return bytes -> {
      String key = new String(bytes, UTF_8);
      MemcachedNode node = locator.getPrimary(key);
      // FailureMode.Redistribute takes the first active node of this sequence.
      for (var sequence = locator.getSequence(key); node == failed && sequence.hasNext(); ) {
        node = sequence.next();
      }
      return nodes.indexOf(node);
    };
  }

  /** The locator reads nothing of a node but its address. */
  private static MemcachedNode unconnectedNode(InetSocketAddress address) {
    return (MemcachedNode)
        Proxy.newProxyInstance(
            Peers.class.getClassLoader(),
            new Class<?>[] {MemcachedNode.class},
            (node, method, parameters) ->
                switch (method.getName()) {
                  case "getSocketAddress" -> address;
                  case "hashCode" -> address.hashCode();
                  case "equals" -> node == parameters[0];
                  default -> throw new UnsupportedOperationException(method.getName());
                });
  }
}
