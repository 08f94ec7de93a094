import com.zaxxer.hikari.HikariDataSource;
import io.shardwise.Cluster;
import io.shardwise.Route;
import io.shardwise.ShardwiseException;
import java.net.URI;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Runs each transaction or read at its key's home, and follows the key when it moves. */
final class Homes {
  interface Work<T> {
    T run(Connection database) throws SQLException;
  }

  private interface Entry<T> {
    T enter(String home, long epoch) throws SQLException;
  }

  private final Cluster cluster;
  private final Duration patience;
  private final Map<String, HikariDataSource> pools = new ConcurrentHashMap<>();

  Homes(Cluster cluster, Duration patience) {
    this.cluster = cluster;
    this.patience = patience;
  }

  /** Only entering is tried again, so the work never runs twice. */
  <T> T transaction(String key, Work<T> work) throws SQLException, InterruptedException {
    // The pool rolls back a connection that is closed without a commit.
    try (Connection database = retry(key, this::begin)) {
      T result = work.run(database);
      database.commit();
      return result;
    }
  }

  private Connection begin(String home, long epoch) throws SQLException {
    Connection database = connect(home);
    try {
      database.setAutoCommit(false);
      check(firstRow(database, "SELECT shardwise.enter(?)", epoch)[0]);
      return database;
    } catch (SQLException | RuntimeException error) {
      database.close();
      throw error;
    }
  }

  /** Gives the one value that the query selects, in one round trip. */
  Object read(String key, String query, Object... values)
      throws SQLException, InterruptedException {
    Object[] withEpoch = Arrays.copyOf(values, values.length + 1, Object[].class);
    return retry(
        key,
        (home, epoch) -> {
          withEpoch[values.length] = epoch;
          try (Connection database = connect(home)) {
            Object[] row =
                firstRow(database, "SELECT (" + query + "), shardwise.enter(?)", withEpoch);
            check(row[1]);
            return row[0];
          }
        });
  }

  private <T> T retry(String key, Entry<T> entry) throws SQLException, InterruptedException {
    long start = System.nanoTime();
    while (true) {
      try (Route route = cluster.route(key)) {
        try {
          return entry.enter(route.write().get(0), route.epoch());
        } catch (SQLException | ShardwiseException error) {
          if (isMistake(error) || System.nanoTime() - start > patience.toNanos()) {
            throw error;
          }
        }
        if (cluster.epoch() == route.epoch()) {
          askOtherHomes(route.write().get(0));
          Thread.sleep(50);
        }
      }
    }
  }

  private void check(Object refusal) throws SQLException {
    if (refusal instanceof String document) {
      cluster.update(document);
      throw new SQLException("the home refused this service's epoch");
    }
  }

  private void askOtherHomes(String asked) {
    for (String home : cluster.homes().stream().filter(home -> !home.equals(asked)).toList()) {
      try (Connection database = connect(home)) {
        if (cluster.update((String) firstRow(database, "SELECT shardwise.document()")[0])) {
          return;
        }
      } catch (SQLException | ShardwiseException error) {
        // A home may be down, or have an earlier document than this service.
      }
    }
  }

  /** Bad data (class 22) and bad SQL (class 42) would fail at any home. */
  private static boolean isMistake(Exception error) {
    return error instanceof SQLException sql
        && String.valueOf(sql.getSQLState()).matches("(22|42).*");
  }

  private Connection connect(String home) throws SQLException {
    return pools.computeIfAbsent(home, Homes::pool).getConnection();
  }

  private static HikariDataSource pool(String home) {
    HikariDataSource pool = new HikariDataSource();
    // JDBC takes the user apart from the URL.
    pool.setJdbcUrl("jdbc:" + home.replaceFirst("//[^/]*@", "//"));
    pool.setUsername(URI.create(home).getUserInfo());
    pool.setMaximumPoolSize(4);
    pool.setConnectionTimeout(2000);
    return pool;
  }

  /** Runs a statement that gives at least one row, and returns the first. */
  static Object[] firstRow(Connection database, String sql, Object... values) throws SQLException {
    try (PreparedStatement statement = database.prepareStatement(sql)) {
      for (int i = 0; i < values.length; i++) {
        statement.setObject(i + 1, values[i]);
      }
      ResultSet rows = statement.executeQuery();
      rows.next();
      Object[] row = new Object[rows.getMetaData().getColumnCount()];
      for (int i = 0; i < row.length; i++) {
        row[i] = rows.getObject(i + 1);
      }
      return row;
    }
  }
}
