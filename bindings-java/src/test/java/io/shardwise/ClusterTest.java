package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ClusterTest {
  private static String at(long epoch) {
    return "{\"epoch\": %d, \"nodes\": [\"home-%d\"]}".formatted(epoch, epoch);
  }

  @Test
  void threadsRouteWhileHomesComeAndGo() {
    Cluster cluster = Cluster.fromJson(at(1));
    Runnable routeUntilTheEnd =
        () -> {
          while (cluster.epoch() < 200) {
            try (Route route = cluster.route("key")) {
              assertEquals(List.of("home-" + route.epoch()), route.write());
              assertTrue(cluster.settledEpoch() <= route.epoch());
            }
          }
        };
    var threads =
        Stream.generate(() -> CompletableFuture.runAsync(routeUntilTheEnd)).limit(3).toList();
    for (long epoch = 2; epoch <= 200; epoch++) {
      cluster.update(at(epoch));
    }
    threads.forEach(CompletableFuture::join);
    assertEquals(200, cluster.settledEpoch());
  }

  @Test
  void aCollectedRouteStillHoldsTheSettledEpochBack() {
    Cluster cluster = Cluster.fromJson(at(1));
    cluster.route("key");
    cluster.update(at(2));
    System.gc();
    assertEquals(1, cluster.settledEpoch());
  }

  @Test
  void aRouteKeepsItsClusterAlive() {
    try (Route route = Cluster.fromJson(at(1)).route(UUID.randomUUID())) {
      System.gc();
      assertEquals("Route(epoch=1, read=[home-1], write=[home-1])", route.toString());
    }
  }

  @Test
  void closingItsRouterLeavesTheClusterWhole() {
    Cluster cluster = Cluster.fromJson(at(1));
    cluster.router().close();
    assertEquals("home-1", cluster.router().node(42));
  }

  @Test
  void itsRoutersShareTheirNamesUntilItChanges() {
    Cluster cluster = Cluster.fromJson(at(1));
    assertSame(cluster.router().nodes(), cluster.router().nodes());
    cluster.update(at(2));
    assertEquals("home-2", cluster.router().node(42));
  }

  @Test
  void homesThatKeepChangingAreNotCopiedAgainAndAgain() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Cluster cluster = Cluster.fromJson(at(1));
    long before = threads.getCurrentThreadAllocatedBytes();
    for (long epoch = 2; epoch <= 20_000; epoch++) {
      cluster.update(at(epoch));
      try (Lease lease = cluster.acquire("key", 1)) {
        assertEquals("home-" + epoch, lease.home());
      }
    }
    long allocated = threads.getCurrentThreadAllocatedBytes() - before;
    // A copy of every name for each update would come to 800 MB.
    assertTrue(allocated < 200_000_000, "allocated " + allocated + " bytes");
  }

  @Test
  void aRefusedKeyOpensNothing() {
    Cluster cluster = Cluster.fromJson(at(1));
    assertFails(ErrorCode.WRONG_TYPE, () -> cluster.route(1.5), "Double");
    assertFails(ErrorCode.WRONG_TYPE, () -> cluster.acquire(null, 1.25), "null");
    assertFails(ErrorCode.INVALID_TEXT, () -> cluster.route("\ud800"));
    cluster.update(at(2));
    assertEquals(2, cluster.settledEpoch());
  }
}
