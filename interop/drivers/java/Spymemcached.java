import static java.nio.charset.StandardCharsets.UTF_8;
import static net.spy.memcached.DefaultHashAlgorithm.KETAMA_HASH;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.function.ToIntFunction;
import net.spy.memcached.AddrUtil;
import net.spy.memcached.KetamaConnectionFactory;
import net.spy.memcached.KetamaNodeKeyFormatter.Format;
import net.spy.memcached.MemcachedNode;

/** Places keys with spymemcached's locators, which open no connection. */
public final class Spymemcached {
  private Spymemcached() {}

  public static void main(String[] arguments) throws IOException {
    Request.serve(Spymemcached::placement);
  }

  private static ToIntFunction<byte[]> placement(Request request) {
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
    var factory =
        weights.isEmpty()
            ? new KetamaConnectionFactory()
            : new KetamaConnectionFactory(1, 1, 1, KETAMA_HASH, Format.SPYMEMCACHED, weights);
    var locator = factory.createLocator(nodes);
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
