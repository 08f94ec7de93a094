import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.kv.GetResponse;
import io.etcd.jetcd.options.WatchOption;
import io.etcd.jetcd.watch.WatchEvent;
import io.etcd.jetcd.watch.WatchResponse;
import io.shardwise.Cluster;
import io.shardwise.Route;
import io.shardwise.ShardwiseException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import redis.clients.jedis.JedisPooled;

/** The Go service in Java. Usage: java Service ETCD_URL NAME PORT */
public final class Service {
  private static final ByteSequence DOCUMENT = ByteSequence.from("shardwise/document", UTF_8);

  private final Cluster cluster;
  private final Map<String, JedisPooled> clients = new ConcurrentHashMap<>();

  private Service(Cluster cluster) {
    this.cluster = cluster;
  }

  private JedisPooled client(String home) {
    return clients.computeIfAbsent(home, JedisPooled::new);
  }

  private String read(String key) {
    try (Route route = cluster.route(key)) {
      return client(route.read().get(0)).get(key);
    }
  }

  private void write(String key, Consumer<JedisPooled> change) {
    // The route stays open until the last home has answered.
    try (Route route = cluster.route(key)) {
      for (String home : route.write()) {
        change.accept(client(home));
      }
    }
  }

  private void serve(HttpExchange exchange) throws IOException {
    String key = exchange.getRequestURI().toString().substring(1);
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    String reply = "";
    int status = 200;
    try {
      switch (exchange.getRequestMethod()) {
        case "GET" -> reply = read(key);
        case "PUT" -> write(key, redis -> redis.set(key, body));
        case "DELETE" -> write(key, redis -> redis.del(key));
        default -> status = 405;
      }
    } catch (RuntimeException error) {
      // Some homes may have the write and others not, so the caller must try again.
      status = 503;
      reply = error.toString();
    }
    try (exchange) {
      exchange.sendResponseHeaders(reply == null ? 404 : status, 0);
      exchange.getResponseBody().write(reply == null ? new byte[0] : reply.getBytes(UTF_8));
    }
  }

  private void follow(WatchResponse change) {
    for (WatchEvent event : change.getEvents()) {
      try {
        cluster.update(event.getKeyValue().getValue().getBytes());
      } catch (ShardwiseException error) {
        System.err.println("keeping epoch " + cluster.epoch() + ": " + error.getMessage());
      }
    }
  }

  public static void main(String[] arguments) throws Exception {
    Client etcd = Client.builder().endpoints(arguments[0]).build();
    GetResponse first = etcd.getKVClient().get(DOCUMENT).get();
    Service service = new Service(Cluster.fromJson(first.getKvs().get(0).getValue().getBytes()));
    // From the revision after the one that was read, so that no change falls between the two.
    WatchOption later =
        WatchOption.builder().withRevision(first.getHeader().getRevision() + 1).build();
    etcd.getWatchClient().watch(DOCUMENT, later, service::follow, Throwable::printStackTrace);

    HttpServer server =
        HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[2])), 0);
    server.createContext("/", service::serve);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();

    // The key has no lease: a service that falls silent must hold the migration back.
    ByteSequence report = ByteSequence.from("shardwise/settled/" + arguments[1], UTF_8);
    while (true) {
      try {
        String epoch = Long.toString(service.cluster.settledEpoch());
        etcd.getKVClient().put(report, ByteSequence.from(epoch, UTF_8)).get();
      } catch (ExecutionException error) {
        error.printStackTrace();
      }
      Thread.sleep(100);
    }
  }
}
