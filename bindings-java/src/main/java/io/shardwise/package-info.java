/**
 * Routes keys to shards and nodes. {@link io.shardwise.Shardwise} has the functions for numbered
 * shards, and {@link io.shardwise.Router} handles named nodes, weights, zones and failures.
 *
 * <h2 id="keys">Keys</h2>
 *
 * <ul>
 *   <li>A {@code String} is its UTF-8. One with a lone surrogate is refused.
 *   <li>A {@code byte[]} is its bytes.
 *   <li>A {@code ByteBuffer} is the bytes from its position to its limit, which do not move.
 *   <li>A {@code long} is its signed decimal text, so {@code 123} and {@code "123"} share a shard.
 *   <li>A {@code BigInteger} is the same, from -2<sup>63</sup> to 2<sup>64</sup>-1.
 *   <li>A {@code UUID} is its lower-case text with dashes.
 *   <li>A {@code LocalDate} is that date.
 *   <li>An {@code Instant}, {@code OffsetDateTime} or {@code ZonedDateTime} is its instant, and a
 *       {@code LocalDateTime} is read in UTC.
 *   <li>A {@code List} of any of those is a key of several columns.
 * </ul>
 *
 * <p>An array or collection of keys may mix these, and hold {@code Long}, {@code Integer}, {@code
 * Short} and {@code Byte}. Any other type, and a null key, is refused. Where a call has no overload
 * for a type, pass it through {@link io.shardwise.Router#key} or {@link
 * io.shardwise.Shardwise#key}.
 *
 * <h2>Errors</h2>
 *
 * <p>Bad input throws {@link io.shardwise.ShardwiseException}. A call that a router cannot serve
 * throws {@link io.shardwise.ShardwiseStateException}. Null for anything but a key throws {@code
 * NullPointerException}.
 */
package io.shardwise;
