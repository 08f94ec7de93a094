import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.shardwise.Cluster;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;

/** ../python/service.py in Java. Usage: java Service FILE PORT PATIENCE_SECONDS */
public final class Service {
  private static final String ENSURE_GROUP =
      "redis.pcall('XGROUP', 'CREATE', KEYS[1], 'packers', '0', 'MKSTREAM')";

  private static Object sell(Homes homes, String tag, String amount) throws InterruptedException {
    String orders = tag + ":orders";
    homes.transaction(
        tag,
        List.of("RPUSH", tag + ":sales", amount),
        List.of("HINCRBY", tag + ":totals", "sum", amount),
        List.of("ZADD", tag + ":ranks", amount, amount),
        List.of("EVAL", ENSURE_GROUP, 1, orders),
        List.of("XADD", orders, "*", "amount", amount));
    homes.commandAt(
        tag, List.of("XREADGROUP", "GROUP", "packers", "one", "COUNT", 1, "STREAMS", orders, ">"));
    // A key need not be text.
    homes.command("SET", (tag + (char) 0xff).getBytes(ISO_8859_1), amount, "EX", 3600);
    return homes.command("INCR", tag + ":count");
  }

  private static Object count(Homes homes, String tag) throws InterruptedException {
    return homes.command("GET", tag + ":count") instanceof byte[] count
        ? new String(count, UTF_8)
        : 0;
  }

  private static void serve(Homes homes, HttpExchange exchange) throws IOException {
    String[] path = exchange.getRequestURI().getRawPath().split("/");
    Object reply;
    int status = 200;
    try {
      String tag = "{" + path[1] + "}";
      reply =
          exchange.getRequestMethod().equals("POST")
              ? sell(homes, tag, path[2])
              : count(homes, tag);
    } catch (Exception error) {
      status = 503;
      reply = error;
    }
    try (exchange) {
      exchange.getResponseHeaders().set("Content-Type", "text/plain");
      exchange.sendResponseHeaders(status, 0);
      exchange.getResponseBody().write((reply + "\n").getBytes(UTF_8));
    }
  }

  public static void main(String[] arguments) throws IOException {
    Cluster cluster = Cluster.fromJson(Files.readAllBytes(Path.of(arguments[0])));
    Homes homes = new Homes(cluster, Duration.ofSeconds(Long.parseLong(arguments[2])));
    HttpServer server =
        HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[1])), 0);
    server.createContext("/", exchange -> serve(homes, exchange));
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
  }
}
