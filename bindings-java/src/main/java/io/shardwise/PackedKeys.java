package io.shardwise;

import static io.shardwise.Lookup.WORDS;

import java.util.Arrays;

/** Keys laid end to end, so that many cross to the core in one call. */
final class PackedKeys {
  private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;

  /** Key {@code i} is {@code bytes} from {@code offsets[i]} to {@code offsets[i + 1]}. */
  final int[] offsets;

  byte[] bytes = {};

  PackedKeys(int capacity) {
    offsets = new int[capacity + 1];
  }

  /**
   * Replaces the content with up to {@code count} keys from {@code start} on, stopping once there
   * are {@code enoughBytes}. Returns how many it took.
   */
  int pack(Object[] keys, int start, int count, int enoughBytes) {
    int end = 0;
    for (int i = 0; i < count; i++) {
      Object key = keys[start + i];
      end = append(key instanceof byte[] raw ? raw : Values.key(key, start + i), end);
      offsets[i + 1] = end;
      if (end >= enoughBytes) {
        return i + 1;
      }
    }
    return count;
  }

  private int append(byte[] key, int at) {
    byte[] to = reserve(at, key.length);
    int last = key.length - Long.BYTES;
    if (last >= 0 && last <= Long.BYTES) {
      // Two words, which may overlap, cost less than a call.
      WORDS.set(to, at, (long) WORDS.get(key, 0));
      WORDS.set(to, at + last, (long) WORDS.get(key, last));
    } else {
      System.arraycopy(key, 0, to, at, key.length);
    }
    return at + key.length;
  }

  private byte[] reserve(int at, int length) {
    if (length > bytes.length - at) {
      grow((long) at + length);
    }
    return bytes;
  }

  private void grow(long needed) {
    if (needed > LARGEST_ARRAY) {
      throw new ShardwiseStateException(
          ErrorCode.OUT_OF_MEMORY, "the keys do not fit in a Java array of 2 GiB", Native.NO_INDEX);
    }
    bytes =
        Arrays.copyOf(bytes, (int) Math.min(Math.max(needed, 2L * bytes.length), LARGEST_ARRAY));
  }
}
