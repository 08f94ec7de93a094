package io.shardwise;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Every step from a key to its shard: what two programs compare when they disagree.
 *
 * <pre>{@code
 * Explanation explanation = new Router(1024).explain("user:123");
 * System.out.println(explanation.hash().get()); // => 12838382303697200627
 * System.out.println(explanation.shard()); // => 928
 * }</pre>
 */
public final class Explanation {
  /** A place where a key may go. From Java 17, it is a record. */
  public static final class Preference {
    private final int shard;
    private final Optional<String> node;

    /** Takes a shard's number, and its name if the topology has names. */
    public Preference(int shard, Optional<String> node) {
      this.shard = shard;
      this.node = node;
    }

    /** {@return the shard's number} */
    public int shard() {
      return shard;
    }

    /** {@return the node's name, if the topology has names} */
    public Optional<String> node() {
      return node;
    }

    @Override
    public final boolean equals(Object other) {
      return other instanceof Preference
          && shard == ((Preference) other).shard
          && Objects.equals(node, ((Preference) other).node);
    }

    @Override
    public final int hashCode() {
      return 31 * shard + Objects.hashCode(node);
    }

    @Override
    public final String toString() {
      return "Preference[shard=" + shard + ", node=" + node + "]";
    }
  }

  private final RouterDescription router;
  private final byte[] key;
  private final byte[] hashed;
  private final Optional<String> hash;
  private final int shard;
  private final boolean pinned;
  private final List<Preference> preferences;
  private final String json;
  private final String text;

  Explanation(RouterDescription router, Reply reply) {
    this.router = router;
    key = reply.bytes();
    hashed = reply.bytes();
    hash = reply.optionalText();
    json = reply.text();
    text = reply.text();
    int[] shardAndPinned = reply.numbers();
    shard = shardAndPinned[0];
    pinned = shardAndPinned[1] != 0;
    preferences =
        Arrays.stream(reply.numbers())
            .mapToObj(number -> new Preference(number, reply.optionalText()))
            .collect(Collectors.toUnmodifiableList());
  }

  /** {@return a copy of the key's bytes} */
  public byte[] key() {
    return key.clone();
  }

  /** {@return a copy of the bytes that were hashed, after any prefix, hash tag and key type} */
  public byte[] hashed() {
    return hashed.clone();
  }

  /** {@return the unsigned hash, unless the algorithm has no single hash of a key} */
  public Optional<BigInteger> hash() {
    return hash.map(BigInteger::new);
  }

  /** {@return the router's algorithm} */
  public String algorithm() {
    return router.algorithm;
  }

  /** {@return the router's fingerprint} */
  public String fingerprint() {
    return router.fingerprint;
  }

  /** {@return the key's shard} */
  public int shard() {
    return shard;
  }

  /** {@return the key's node, if the topology has names and the key's is up} */
  public Optional<String> node() {
    return preferences.stream().findFirst().flatMap(Preference::node);
  }

  /** {@return whether the key has a pin} If so, its node is the pin's, unless that is down. */
  public boolean pinned() {
    return pinned;
  }

  /**
   * {@return the first five live shards in the key's order of preference, its own first} With a
   * shard table, they are the owners of its shard that are up.
   */
  public List<Preference> preferences() {
    return preferences;
  }

  /** {@return all of this as JSON, the same text in every language} */
  public String toJson() {
    return json;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Explanation && json.equals(((Explanation) other).json);
  }

  @Override
  public int hashCode() {
    return json.hashCode();
  }

  /** {@return all of this as lines for people to read} */
  @Override
  public String toString() {
    return text;
  }
}
