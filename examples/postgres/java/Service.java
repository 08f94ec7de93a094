import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.shardwise.Cluster;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Executors;

/** ../python/service.py in Java. Usage: java Service FILE PORT PATIENCE_SECONDS */
public final class Service {
  private static final String COUNT =
      """
      INSERT INTO tenants VALUES (?, 1)
      ON CONFLICT (id) DO UPDATE SET transfers = tenants.transfers + 1 RETURNING transfers\
      """;
  private static final String ADD =
      """
      INSERT INTO accounts VALUES (?, ?, ?) ON CONFLICT (tenant_id, name)
      DO UPDATE SET balance = accounts.balance + excluded.balance RETURNING balance\
      """;
  private static final String RECORD =
      "INSERT INTO transfers (tenant_id, amount) VALUES (?, ?) RETURNING id";

  private final Homes homes;

  private Service(Homes homes) {
    this.homes = homes;
  }

  private Object transfer(String tenant, long amount) throws SQLException, InterruptedException {
    return homes.transaction(
        tenant,
        database -> {
          Homes.firstRow(database, COUNT, tenant);
          Homes.firstRow(database, ADD, tenant, "checking", -amount);
          Homes.firstRow(database, ADD, tenant, "savings", amount);
          return Homes.firstRow(database, RECORD, tenant, amount)[0];
        });
  }

  private Object count(String tenant) throws SQLException, InterruptedException {
    Object count = homes.read(tenant, "SELECT transfers FROM tenants WHERE id = ?", tenant);
    return Objects.requireNonNullElse(count, 0);
  }

  private void serve(HttpExchange exchange) throws IOException {
    String[] path = exchange.getRequestURI().getRawPath().split("/");
    Object reply;
    int status = 200;
    try {
      boolean isPost = exchange.getRequestMethod().equals("POST");
      reply = isPost ? transfer(path[1], Long.parseLong(path[2])) : count(path[1]);
    } catch (Exception error) {
      // After a serialization failure nothing was written. After any other, it may have been.
      status = error instanceof SQLException sql && "40001".equals(sql.getSQLState()) ? 409 : 503;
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
    server.createContext("/", new Service(homes)::serve);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
  }
}
