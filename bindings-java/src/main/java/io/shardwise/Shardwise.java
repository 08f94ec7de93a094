package io.shardwise;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.UUID;

/**
 * Routes <a href="package-summary.html#keys">keys</a> to numbered shards with XXH64 and Jump.
 *
 * <pre>{@code
 * System.out.println(Shardwise.shard("user:123", 1024)); // => 928
 * int[] shards = Shardwise.shardMany(List.of("user:123", "order:456"), 1024);
 * System.out.println(Arrays.toString(shards)); // => [928, 677]
 * }</pre>
 */
public final class Shardwise {
  private Shardwise() {}

  /**
   * {@return the key's shard, from 0 to {@code shards - 1}} It is {@code jump(xxh64(key), shards)}.
   *
   * @param key the key
   * @param shards how many shards there are, at least 1
   * @throws ShardwiseException if the key or the count is refused
   */
  public static int shard(String key, int shards) {
    return Lookup.of(Native.shardAmong(shards), key);
  }

  /** As {@link #shard(String, int)}, for bytes. */
  public static int shard(byte[] key, int shards) {
    return Lookup.of(Native.shardAmong(shards), key);
  }

  /** As {@link #shard(String, int)}, for a buffer's remaining bytes. */
  public static int shard(ByteBuffer key, int shards) {
    return Lookup.of(Native.shardAmong(shards), key);
  }

  /** As {@link #shard(String, int)}, for an integer. */
  public static int shard(long key, int shards) {
    return Lookup.of(Native.shardAmong(shards), key);
  }

  /** As {@link #shard(String, int)}, for an integer of up to 64 bits. */
  public static int shard(BigInteger key, int shards) {
    return Lookup.of(Native.shardAmong(shards), key);
  }

  /** As {@link #shard(String, int)}, for a UUID. */
  public static int shard(UUID key, int shards) {
    return Lookup.of(Native.shardAmong(shards), key);
  }

  /**
   * {@return each key's shard, several times as fast as a loop would give them}
   *
   * @param keys such as a {@code String[]} or a {@code byte[][]}
   * @param shards how many shards there are, at least 1
   * @param threads the most threads to use; a small batch uses only the caller's
   * @throws ShardwiseException if a count or a key is refused; it has the first bad key's index
   */
  public static int[] shardMany(Object[] keys, int shards, int threads) {
    return Batch.of(Native.shardAmong(shards), null, keys, new int[keys.length], threads);
  }

  /** As {@link #shardMany(Object[], int, int)}, for a collection in its order of iteration. */
  public static int[] shardMany(Collection<?> keys, int shards, int threads) {
    return shardMany(keys.toArray(), shards, threads);
  }

  /** As {@link #shardMany(Object[], int, int)}, for integers. */
  public static int[] shardMany(long[] keys, int shards, int threads) {
    return Batch.of(Native.shardAmong(shards), null, keys, new int[keys.length], threads);
  }

  /** As {@link #shardMany(Object[], int, int)}, on the caller's thread. */
  public static int[] shardMany(Object[] keys, int shards) {
    return shardMany(keys, shards, 1);
  }

  /** As {@link #shardMany(Collection, int, int)}, on the caller's thread. */
  public static int[] shardMany(Collection<?> keys, int shards) {
    return shardMany(keys, shards, 1);
  }

  /** As {@link #shardMany(long[], int, int)}, on the caller's thread. */
  public static int[] shardMany(long[] keys, int shards) {
    return shardMany(keys, shards, 1);
  }

  /**
   * As {@link #shardMany(Object[], int, int)}, writing over the start of {@code out}. After an
   * error, part of it may have been written.
   *
   * @throws ShardwiseException also if {@code out} is shorter than {@code keys}
   */
  public static void shardManyInto(Object[] keys, int shards, int[] out, int threads) {
    Batch.of(Native.shardAmong(shards), null, keys, out, threads);
  }

  /**
   * As {@link #shardManyInto(Object[], int, int[], int)}, for a collection in its order of
   * iteration.
   */
  public static void shardManyInto(Collection<?> keys, int shards, int[] out, int threads) {
    shardManyInto(keys.toArray(), shards, out, threads);
  }

  /** As {@link #shardManyInto(Object[], int, int[], int)}, for integers. */
  public static void shardManyInto(long[] keys, int shards, int[] out, int threads) {
    Batch.of(Native.shardAmong(shards), null, keys, out, threads);
  }

  /**
   * {@return the bytes of a key of any type, for the calls that take one key} Several arguments, or
   * one {@code List}, are the key's columns. A batch and a {@link Cluster} take such keys as they
   * are. For a router, use {@link Router#key}, which knows how many columns its topology has.
   *
   * <pre>{@code
   * byte[] key = Shardwise.key("acme", java.time.LocalDate.of(2024, 1, 31));
   * System.out.println(new String(key)); // => acme:2024-01-31
   * }</pre>
   *
   * @param columns each of a type that a <a href="package-summary.html#keys">key</a> can have
   * @throws ShardwiseException if a column is refused, or there is none
   */
  public static byte[] key(Object... columns) {
    return TypedKeys.ofArguments(columns, TypedKeys.ANY_COLUMNS);
  }

  /**
   * {@return the key's XXH64 with seed 0} Print it with {@link Long#toUnsignedString(long)} to see
   * the digits that other languages show.
   *
   * @param key the key
   * @throws ShardwiseException if the key is refused
   */
  public static long xxh64(String key) {
    return Lookup.hash(key);
  }

  /** As {@link #xxh64(String)}, for bytes. */
  public static long xxh64(byte[] key) {
    return Lookup.hash(key);
  }

  /** As {@link #xxh64(String)}, for a buffer's remaining bytes. */
  public static long xxh64(ByteBuffer key) {
    return Lookup.hash(key);
  }

  /** As {@link #xxh64(String)}, for an integer. */
  public static long xxh64(long key) {
    return Lookup.hash(key);
  }

  /** As {@link #xxh64(String)}, for an integer of up to 64 bits. */
  public static long xxh64(BigInteger key) {
    return Lookup.hash(key);
  }

  /** As {@link #xxh64(String)}, for a UUID. */
  public static long xxh64(UUID key) {
    return Lookup.hash(key);
  }

  /**
   * {@return the shard that Lamping and Veach's Jump gives a hash}
   *
   * @param hash any 64 bits: -1 is 2<sup>64</sup>-1
   * @param shards how many shards there are, at least 1
   * @throws ShardwiseException if the count is refused
   */
  public static int jump(long hash, int shards) {
    return (int) Reply.number(Native.jump(hash, shards));
  }

  /** As {@link #jump(long, int)}, for a signed or unsigned hash. A wider one is refused. */
  public static int jump(BigInteger hash, int shards) {
    return jump(Conversions.hash(hash), shards);
  }

  /** {@return the version of Shardwise} */
  public static String version() {
    return new Reply(Native.version()).text();
  }
}
