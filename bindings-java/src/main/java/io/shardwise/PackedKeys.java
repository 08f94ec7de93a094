package io.shardwise;

import static io.shardwise.ShortKeys.WORDS;

import java.util.Arrays;
import java.util.function.IntSupplier;

/**
 * Keys laid end to end, so that many cross to the core in one call. Short arrays are copied as a
 * fixed number of words, which saves up to a fifth of their batch's time.
 */
final class PackedKeys {
  private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;
  private static final int TYPED_RUN_BYTES = 1 << 15;

  /** A guess, which saves most small batches from growing their array. */
  private static final int USUAL_KEY_BYTES = 40;

  private static final int MOST_GUESSED_KEYS = 1 << 10;

  /** Key {@code i} is {@code bytes} from {@code offsets[i]} to {@code offsets[i + 1]}. */
  final int[] offsets;

  byte[] bytes;

  /** Gives the count of the topology's columns. It is asked only for typed keys. */
  private final IntSupplier keyColumns;

  PackedKeys(int capacity, IntSupplier keyColumns) {
    this.keyColumns = keyColumns;
    offsets = new int[capacity + 1];
    bytes = new byte[USUAL_KEY_BYTES * Math.min(capacity, MOST_GUESSED_KEYS)];
  }

  /** Packs a whole batch. */
  static PackedKeys all(Object[] keys, IntSupplier keyColumns) {
    PackedKeys all = new PackedKeys(keys.length, keyColumns);
    if (all.packAscii(keys, 0, keys.length, Integer.MAX_VALUE) < keys.length) {
      all.pack(keys, 0, keys.length, Integer.MAX_VALUE);
    }
    return all;
  }

  /**
   * Replaces the content with up to {@code count} keys from {@code start} on, stopping once there
   * are {@code enoughBytes}. Returns how many it took.
   */
  int pack(Object[] keys, int start, int count, int enoughBytes) {
    int taken = 0;
    while (taken < count && offsets[taken] < enoughBytes) {
      byte[] key = Conversions.plainKey(keys[start + taken], start + taken);
      if (key != null) {
        put(taken++, key);
      } else {
        taken = packTyped(keys, start, taken, count);
      }
    }
    return taken;
  }

  /**
   * Adds a run of keys after those taken, written by the core in one call. Returns the new count.
   */
  private int packTyped(Object[] keys, int start, int taken, int count) {
    TypedKeys typed = new TypedKeys();
    int end = taken;
    for (; end < count && typed.byteCount() < TYPED_RUN_BYTES; end++) {
      typed.add(keys[start + end]);
    }
    Reply written = typed.write(keyColumns.getAsInt(), start + taken);
    while (taken < end) {
      put(taken++, written.bytes());
    }
    return end;
  }

  private void put(int place, byte[] key) {
    int at = offsets[place];
    copy(key, reserve(at, key.length), at);
    offsets[place + 1] = at + key.length;
  }

  /**
   * As {@link #pack}, for the strings at the start. It takes none unless all of those are ASCII.
   * Copying their characters as bytes saves the array that encoding each would make.
   */
  @SuppressWarnings("deprecation") // It keeps each character's low byte, which is what is wanted.
  int packAscii(Object[] keys, int start, int count, int enoughBytes) {
    int taken = 0;
    for (; taken < count && offsets[taken] < enoughBytes; taken++) {
      Object key = keys[start + taken];
      if (!(key instanceof String) || !isLatin1((String) key)) {
        break;
      }
      String text = (String) key;
      int at = offsets[taken];
      text.getBytes(0, text.length(), reserve(at, text.length()), at);
      offsets[taken + 1] = at + text.length();
    }
    return isAscii(bytes, offsets[taken]) ? taken : 0;
  }

  /** The JIT drops this loop for a string that is stored as bytes, as Latin-1 ones are. */
  private static boolean isLatin1(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 0xFF) {
        return false;
      }
    }
    return true;
  }

  private static boolean isAscii(byte[] bytes, int length) {
    long bits = 0;
    int at = 0;
    for (; at <= length - Long.BYTES; at += Long.BYTES) {
      bits |= (long) WORDS.get(bytes, at);
    }
    for (; at < length; at++) {
      bits |= bytes[at];
    }
    return (bits & 0x8080808080808080L) == 0;
  }

  private static void copy(byte[] key, byte[] to, int at) {
    if (key.length < Long.BYTES || key.length > 8 * Long.BYTES) {
      System.arraycopy(key, 0, to, at, key.length);
    } else if (key.length <= 2 * Long.BYTES) {
      copyWords(key, to, at, 2);
    } else {
      copyWords(key, to, at, 8);
    }
  }

  /** A word that would pass the key's end is moved back, and overlaps the one before it. */
  private static void copyWords(byte[] key, byte[] to, int at, int words) {
    for (int word = 0; word < words; word++) {
      int from = Math.min(word * Long.BYTES, key.length - Long.BYTES);
      WORDS.set(to, at + from, (long) WORDS.get(key, from));
    }
  }

  private byte[] reserve(int at, int length) {
    if ((long) at + length > bytes.length) {
      bytes = grown(bytes, (long) at + length);
    }
    return bytes;
  }

  /** Returns {@code bytes}, or a longer copy if it has fewer than are needed. */
  static byte[] grown(byte[] bytes, long needed) {
    if (needed > LARGEST_ARRAY) {
      throw new ShardwiseStateException(
          ErrorCode.OUT_OF_MEMORY, "the keys do not fit in a Java array of 2 GiB", Native.NO_INDEX);
    }
    if (needed > bytes.length) {
      long doubled = Math.min(2L * bytes.length, LARGEST_ARRAY);
      return Arrays.copyOf(bytes, (int) Math.max(needed, doubled));
    }
    return bytes;
  }
}
