package io.shardwise;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Each program has a JVM to itself, so that no other test's routers count. */
class MemoryTest {
  private static final long MEGABYTE = 1 << 20;

  @Test
  void aMillionRoutersLeaveMemoryFlat() throws Exception {
    Jvm.run(MillionRouters.class, "-Xms32m", "-Xmx32m", "-XX:+AlwaysPreTouch").assertPassed();
  }

  @Test
  void droppedRingsAreFreedThoughTheHeapIsNeverFull() throws Exception {
    Jvm.run(DroppedRings.class, "-Xms128m", "-Xmx128m", "-Xmn100m").assertPassed();
  }

  @Test
  void droppedClustersAreFreedThoughTheHeapIsNeverFull() throws Exception {
    Jvm.run(DroppedClusters.class, "-Xms128m", "-Xmx128m", "-Xmn100m").assertPassed();
  }

  @Test
  void closeFreesALargeRouterAndTheCollectorABusySmallOne() throws Exception {
    Jvm.run(ClosedRing.class).assertPassed();
  }

  @Test
  void aSharedRingCountsOnceAndForAsLongAsItIsShared() throws Exception {
    Jvm.run(SharedRing.class, "-Xms64m", "-Xmx64m").assertPassed();
  }

  private static Router largeRing() {
    return Router.builder().algorithm("ring").nodes(List.of("a")).points(100_000).build();
  }

  private static void awaitCleaner() throws InterruptedException {
    for (int tries = 0; tries < 6000 && Native.heldBytes() > 0; tries++) {
      System.gc();
      Thread.sleep(10);
    }
    assertEquals(0, Native.heldBytes());
  }

  static final class MillionRouters {
    public static void main(String[] arguments) throws IOException, InterruptedException {
      makeAndDrop(200_000);
      long before = usedBytes();
      makeAndDrop(1_000_000);
      long growth = usedBytes() - before;
      // The smallest leak there could be, one allocation a router, would take 32 MB.
      assertTrue(growth < 24 * MEGABYTE, "grew by " + growth + " bytes");
    }

    private static void makeAndDrop(int count) throws InterruptedException {
      for (int i = 1; i <= count; i++) {
        makeAndDropOne(i);
        // The resident size keeps the cleaner's longest backlog, which depends on the scheduler.
        if (i % 20_000 == 0) {
          awaitCleaner();
        }
      }
    }

    private static void makeAndDropOne(int number) {
      Router router = new Router(List.of("a", "node-" + number));
      router.node(number);
      if (number % 2 == 0) {
        router.close();
      }
    }

    /**
     * The process's resident size on Linux. Java can see only the library's own count elsewhere.
     */
    private static long usedBytes() throws IOException {
      return System.getProperty("os.name").equals("Linux")
          ? Jvm.residentBytes()
          : Native.heldBytes();
    }
  }

  static final class DroppedRings {
    public static void main(String[] arguments) {
      for (int i = 0; i < 500; i++) {
        largeRing();
        assertTrue(Native.heldBytes() < 256 * MEGABYTE, "after " + i + " rings");
      }
    }
  }

  static final class DroppedClusters {
    public static void main(String[] arguments) {
      String ring = "{\"algorithm\": \"ring\", \"nodes\": [\"a\"], \"points\": 100000}";
      Cluster kept = Cluster.fromJson("{\"nodes\": [\"a\"]}");
      kept.update(ring);
      assertTrue(Native.heldBytes() > MEGABYTE, "the ring that an update brought is not counted");
      for (int i = 0; i < 300; i++) {
        Cluster.fromJson(ring);
        assertTrue(Native.heldBytes() < 256 * MEGABYTE, "after " + i + " clusters");
      }
      Reference.reachabilityFence(kept);
    }
  }

  static final class SharedRing {
    public static void main(String[] arguments) {
      Router ring =
          Router.builder().algorithm("ring").nodes(List.of("a", "b")).points(500_000).build();
      long ringBytes = Native.heldBytes();
      long collections = fullCollections();
      List<Router> derived = new ArrayList<>(List.of(ring));
      for (int i = 0; i < 100; i++) {
        derived.add(derived.get(i).withDown(List.of(i % 2 == 0 ? "a" : "b")));
      }
      assertTrue(Native.heldBytes() < ringBytes + MEGABYTE);
      assertEquals(collections, fullCollections());

      Router last = derived.remove(100);
      derived.forEach(Router::close);
      assertTrue(Native.heldBytes() > ringBytes);
      assertEquals(0, ClosedRing.heldAfterClose(last, 20_000));
    }

    private static long fullCollections() {
      return ManagementFactory.getGarbageCollectorMXBeans().stream()
          .filter(collector -> collector.getName().equals("MarkSweepCompact"))
          .findAny()
          .orElseThrow()
          .getCollectionCount();
    }
  }

  static final class ClosedRing {
    public static void main(String[] arguments) throws InterruptedException {
      assertEquals(0, heldAfterClose(largeRing(), 20_000));
      assertEquals(0, heldAfterClose(new Router(8), 100));
      assertTrue(heldAfterClose(new Router(8), 20_000) > 0);
      awaitCleaner();
    }

    private static long heldAfterClose(Router router, int calls) {
      assertTrue(Native.heldBytes() > 0);
      LongStream.range(0, calls).forEach(router::shard);
      router.close();
      long held = Native.heldBytes();
      Reference.reachabilityFence(router);
      return held;
    }
  }
}
