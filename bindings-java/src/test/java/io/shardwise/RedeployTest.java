package io.shardwise;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An application server drops a class loader, and keeps the threads that used it. */
class RedeployTest {
  private static final boolean LINUX = System.getProperty("os.name").equals("Linux");

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nothingOfADroppedClassLoaderStays(boolean close) throws Exception {
    Jvm.run(Server.class, "-Dclose=" + close, "-Xmx32m").assertPassed();
  }

  /** Runs when it is initialized, and needs nothing but Shardwise. */
  static final class Application {
    static final Router SMALL = new Router(8);
    static final Router LARGE =
        Router.builder().algorithm("ring").nodes(List.of("a")).points(1_000_000).build();

    static {
      for (int key = 0; key < 20_000; key++) {
        SMALL.shard(key);
        LARGE.shard(key);
      }
      SMALL.shardMany(new long[70_000], 2);
      SMALL.assign(new long[3]);
      SMALL.rebalance(List.of("a", "b", "c"), 2).node("k");
      LARGE.withDown(List.of()).explain("k");
      if (Boolean.getBoolean("close")) {
        SMALL.close();
        LARGE.close();
      }
    }
  }

  static final class Server {
    public static void main(String[] arguments) throws Exception {
      ExecutorService pool = Executors.newSingleThreadExecutor();
      try {
        List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
        long before = 0;
        for (int deployed = 1; deployed <= 20; deployed++) {
          loaders.add(pool.submit(Server::deploy).get());
          for (int tries = 0; tries < 600 && !left(loaders).equals(List.of(0L, 0L, 0L)); tries++) {
            System.gc();
            Thread.sleep(20);
          }
          assertEquals(List.of(0L, 0L, 0L), left(loaders), "loaders, threads and libraries");
          before = deployed == 5 && LINUX ? Jvm.residentBytes() : before;
        }
        // The fifteen rings since then take over 150 MB.
        assertTrue(!LINUX || Jvm.residentBytes() - before < 75 << 20);
      } finally {
        // The thread ends after the libraries have gone, so it must have nothing of theirs to run.
        pool.shutdown();
      }
    }

    private static WeakReference<ClassLoader> deploy() throws Exception {
      URL[] path = {location(Server.class), location(Router.class)};
      try (URLClassLoader loader = new URLClassLoader(path, null)) {
        Thread.currentThread().setContextClassLoader(loader);
        Class.forName(Application.class.getName(), true, loader);
        Thread.currentThread().setContextClassLoader(null);
        return new WeakReference<>(loader);
      }
    }

    private static URL location(Class<?> type) {
      return type.getProtectionDomain().getCodeSource().getLocation();
    }

    private static List<Long> left(List<WeakReference<ClassLoader>> loaders) throws IOException {
      List<String> mapped = LINUX ? Files.readAllLines(Path.of("/proc/self/maps")) : List.of();
      return List.of(
          loaders.stream().filter(loader -> !loader.refersTo(null)).count(),
          Thread.getAllStackTraces().keySet().stream()
              .filter(thread -> thread.getName().startsWith("Cleaner-"))
              .count(),
          mapped.stream().filter(line -> line.contains("libshardwise_jni")).count());
    }
  }
}
