package io.shardwise;

import static io.shardwise.Lookup.WORDS;

import java.util.Arrays;

/** Keys laid end to end, so that many cross to the core in one call. */
final class PackedKeys {
  private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;

  /** Key {@code i} is {@code bytes} from {@code offsets[i]} to {@code offsets[i + 1]}. */
  final int[] offsets;

  byte[] bytes = {};

  /** The length of every key, if they are short and all have the same; otherwise 0. */
  int commonLength;

  PackedKeys(int capacity) {
    offsets = new int[capacity + 1];
  }

  /**
   * Replaces the content with up to {@code count} keys from {@code start} on, stopping once there
   * are {@code enoughBytes}. Returns how many it took.
   */
  int pack(Object[] keys, int start, int count, int enoughBytes) {
    commonLength = 0;
    int taken = packShort(keys, start, count);
    for (; taken < count && offsets[taken] < enoughBytes; taken++) {
      byte[] key = Values.key(keys[start + taken], start + taken);
      int at = offsets[taken];
      System.arraycopy(key, 0, reserve(at, key.length), at, key.length);
      offsets[taken + 1] = at + key.length;
    }
    return taken;
  }

  /**
   * Takes the leading arrays of 8 to 16 bytes, each as two words that may overlap, with no call.
   */
  private int packShort(Object[] keys, int start, int count) {
    if (count == 0 || !(keys[start] instanceof byte[] first)) {
      return 0;
    }
    int most = Math.min(count, LARGEST_ARRAY / (2 * Long.BYTES));
    byte[] to = reserve(0, most * 2 * Long.BYTES);
    int[] ends = offsets;
    int end = 0;
    int differences = 0;
    for (int i = 0; i < most; i++) {
      if (!(keys[start + i] instanceof byte[] key)
          || key.length < Long.BYTES
          || key.length > 2 * Long.BYTES) {
        return i;
      }
      int last = key.length - Long.BYTES;
      WORDS.set(to, end, (long) WORDS.get(key, 0));
      WORDS.set(to, end + last, (long) WORDS.get(key, last));
      end += key.length;
      ends[i + 1] = end;
      differences |= key.length ^ first.length;
    }
    if (differences == 0 && most == count) {
      commonLength = first.length;
    }
    return most;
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
