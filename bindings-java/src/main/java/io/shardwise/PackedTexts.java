package io.shardwise;

import java.util.Arrays;

/**
 * Strings laid end to end as UTF-16, the JVM's fastest way out of a string. It saves a quarter or
 * more of their batch's time, against making each one's UTF-8.
 */
final class PackedTexts {
  /** Text {@code i} is {@code units} from {@code offsets[i]} to {@code offsets[i + 1]}. */
  final int[] offsets;

  char[] units = {};

  PackedTexts(int capacity) {
    offsets = new int[capacity + 1];
  }

  /**
   * Replaces the content with up to {@code count} keys from {@code start} on, stopping before one
   * that is no string or would pass {@code mostUnits}. Returns how many it took.
   */
  int pack(Object[] keys, int start, int count, int mostUnits) {
    int end = 0;
    for (int i = 0; i < count; i++) {
      Object key = keys[start + i];
      String text = key instanceof String ? (String) key : null;
      if (text == null || text.length() > mostUnits - end) {
        return i;
      }
      if (text.length() > units.length - end) {
        units = Arrays.copyOf(units, 2 * (end + text.length()));
      }
      text.getChars(0, text.length(), units, end);
      end += text.length();
      offsets[i + 1] = end;
    }
    return count;
  }
}
