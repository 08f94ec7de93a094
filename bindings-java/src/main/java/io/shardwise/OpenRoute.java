package io.shardwise;

import static io.shardwise.RouteWords.COUNTER;
import static io.shardwise.RouteWords.EPOCH_HIGH;
import static io.shardwise.RouteWords.EPOCH_LOW;

import java.util.concurrent.atomic.AtomicBoolean;

/** What a route for one key shares with a route for many. */
abstract class OpenRoute implements AutoCloseable {
  final Cluster cluster;

  /** The route, as {@link RouteWords} lays it out. */
  final int[] words;

  private final AtomicBoolean isClosed = new AtomicBoolean();

  OpenRoute(Cluster cluster, int[] words) {
    this.cluster = cluster;
    this.words = words;
  }

  /** {@return the epoch of the document that the route came from} */
  public long epoch() {
    return (long) words[EPOCH_HIGH] << 32 | Integer.toUnsignedLong(words[EPOCH_LOW]);
  }

  /** Ends the route, from any thread. It can still be read, and closing again is harmless. */
  @Override
  public void close() {
    if (!isClosed.getAndSet(true)) {
      cluster.closeRoute(words[COUNTER]);
    }
  }
}
