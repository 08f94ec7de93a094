import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToIntFunction;
import net.spy.memcached.AddrUtil;
import net.spy.memcached.ConnectionFactory;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.DefaultHashAlgorithm;
import net.spy.memcached.KetamaConnectionFactory;
import net.spy.memcached.KetamaNodeKeyFormatter.Format;
import net.spy.memcached.MemcachedNode;

/** Places keys with spymemcached's locators, which open no connection. */
final class Spymemcached {
  private Spymemcached() {}

  static ToIntFunction<byte[]> placement(Request request) {
    List<String> members = request.members();
    var nodes = new ArrayList<MemcachedNode>();
    var weights = new HashMap<InetSocketAddress, Integer>();
    for (int at = 0; at < members.size(); at += 2) {
      InetSocketAddress address = AddrUtil.getAddresses(members.get(at)).get(0);
      nodes.add(unconnectedNode(address));
      if (request.settings().contains("weighted=true")) {
        weights.put(address, Integer.valueOf(members.get(at + 1)));
      }
    }
    var locator = factory(request, weights).createLocator(nodes);
    MemcachedNode failed = request.settings().contains("first-fails") ? nodes.get(0) : null;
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

  private static ConnectionFactory factory(
      Request request, Map<InetSocketAddress, Integer> weights) {
    boolean isModula = request.option("distribution", "").equals("modula");
    String name = request.option("hash", isModula ? "native" : "ketama");
    var hash = DefaultHashAlgorithm.valueOf(name.toUpperCase(Locale.ROOT) + "_HASH");
    if (!weights.isEmpty()) {
      return new KetamaConnectionFactory(1, 1, 1, hash, Format.SPYMEMCACHED, weights);
    }
    if (!isModula && hash == DefaultHashAlgorithm.KETAMA_HASH) {
      return new KetamaConnectionFactory();
    }
    // What is not set here is the builder's own default.
    var builder = new ConnectionFactoryBuilder();
    if (!isModula) {
      builder.setLocatorType(ConnectionFactoryBuilder.Locator.CONSISTENT);
    }
    if (hash != DefaultHashAlgorithm.NATIVE_HASH) {
      builder.setHashAlg(hash);
    }
    return builder.build();
  }

  /** The locator reads nothing of a node but its address. */
  private static MemcachedNode unconnectedNode(InetSocketAddress address) {
    return (MemcachedNode)
        Proxy.newProxyInstance(
            Spymemcached.class.getClassLoader(),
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
