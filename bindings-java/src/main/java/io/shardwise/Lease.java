package io.shardwise;

import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One request's place on a home, from {@link Cluster#acquire}. It counts until it is closed.
 *
 * <pre>{@code
 * Cluster cluster = Cluster.fromJson("{\"nodes\": [\"a\"]}");
 * try (Lease lease = cluster.acquire("/video/42", 1.25)) {
 *   System.out.println(lease.home() + " " + cluster.loads()); // => a {a=1}
 * }
 * }</pre>
 */
public final class Lease implements AutoCloseable {
  private final Cluster cluster;
  private final int home;
  private final AtomicBoolean isClosed = new AtomicBoolean();

  Lease(Cluster cluster, int home) {
    this.cluster = cluster;
    this.home = home;
  }

  /** {@return where to send the request} */
  public String home() {
    return cluster.homeName(home);
  }

  /** Ends the lease, from any thread. Closing again is harmless. */
  @Override
  public void close() {
    if (!isClosed.getAndSet(true)) {
      cluster.closeLease(home);
    }
  }

  @Override
  public String toString() {
    return "Lease(" + home() + ")";
  }
}
