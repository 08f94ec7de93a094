import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import org.apache.cassandra.config.DatabaseDescriptor;
import org.apache.cassandra.db.marshal.AbstractType;
import org.apache.cassandra.db.marshal.ByteBufferAccessor;
import org.apache.cassandra.db.marshal.CompositeType;
import org.apache.cassandra.db.marshal.Int32Type;
import org.apache.cassandra.db.marshal.LongType;
import org.apache.cassandra.db.marshal.ShortType;
import org.apache.cassandra.db.marshal.SimpleDateType;
import org.apache.cassandra.db.marshal.TimestampType;
import org.apache.cassandra.db.marshal.UTF8Type;
import org.apache.cassandra.db.marshal.UUIDType;
import org.apache.cassandra.dht.Murmur3Partitioner;
import org.apache.cassandra.dht.Token;
import org.apache.cassandra.locator.AbstractNetworkTopologySnitch;
import org.apache.cassandra.locator.AbstractReplicationStrategy;
import org.apache.cassandra.locator.InetAddressAndPort;
import org.apache.cassandra.locator.NetworkTopologyStrategy;
import org.apache.cassandra.locator.SimpleStrategy;
import org.apache.cassandra.locator.TokenMetadata;

/**
 * Places keys with Cassandra's partitioner and strategies, which open no connection. The answer is
 * the replica numbered `replica` of `replicas`. A key's columns come with NULs between.
 */
final class Cassandra {
  private static final String DATACENTER = "dc";
  private static final Map<String, AbstractType<?>> TYPES =
      Map.of(
          "text", UTF8Type.instance,
          "int16", ShortType.instance,
          "int32", Int32Type.instance,
          "int64", LongType.instance,
          "uuid", UUIDType.instance,
          "date", SimpleDateType.instance,
          "timestamp", TimestampType.instance);

  static {
    DatabaseDescriptor.clientInitialization();
    DatabaseDescriptor.setPartitionerUnsafe(Murmur3Partitioner.instance);
  }

  private Cassandra() {}

  static ToIntFunction<byte[]> placement(Request request) {
    String[] tokens = request.option("tokens", "").split(";");
    String[] racks = request.option("racks", "").split(";", -1);
    var nodes = new ArrayList<InetAddressAndPort>();
    var snitch =
        new AbstractNetworkTopologySnitch() {
          @Override
          public String getRack(InetAddressAndPort node) {
            return racks[nodes.indexOf(node)];
          }

          @Override
          public String getDatacenter(InetAddressAndPort node) {
            // Nodes without racks have SimpleStrategy, which must ignore their datacenters.
            return racks[0].isEmpty() ? DATACENTER + nodes.indexOf(node) % 2 : DATACENTER;
          }
        };
    DatabaseDescriptor.setEndpointSnitch(snitch);
    var ring = new TokenMetadata(snitch);
    for (String owned : tokens) {
      nodes.add(address(nodes.size()));
      List<Token> parsed =
          Arrays.stream(owned.split(","))
              .map(Murmur3Partitioner.instance.getTokenFactory()::fromString)
              .toList();
      ring.updateNormalTokens(parsed, nodes.get(nodes.size() - 1));
    }
    String factor = request.option("replicas", "1");
    AbstractReplicationStrategy strategy =
        racks[0].isEmpty()
            ? new SimpleStrategy("shop", ring, snitch, Map.of("replication_factor", factor))
            : new NetworkTopologyStrategy("shop", ring, snitch, Map.of(DATACENTER, factor));
    TokenMetadata frozen = ring.cloneOnlyTokenMap();
    int replica = Integer.parseInt(request.option("replica", "0"));
    String[] types = request.option("columns", "").split(",");
    return key -> {
      Token token = Murmur3Partitioner.instance.getToken(partitionKey(key, types));
      return nodes.indexOf(
          strategy.calculateNaturalReplicas(token, frozen).get(replica).endpoint());
    };
  }

  private static ByteBuffer partitionKey(byte[] key, String[] types) {
    String[] cells = new String(key, UTF_8).split("\0", -1);
    var columns = new ByteBuffer[types.length];
    Arrays.setAll(columns, at -> TYPES.get(types[at]).fromString(cells[at]));
    return columns.length == 1
        ? columns[0]
        : CompositeType.build(ByteBufferAccessor.instance, columns);
  }

  private static InetAddressAndPort address(int node) {
    try {
      return InetAddressAndPort.getByAddressOverrideDefaults(
          InetAddress.getByName("127.0.0.1"), node + 1);
    } catch (UnknownHostException impossible) {
      throw new AssertionError(impossible);
    }
  }
}
