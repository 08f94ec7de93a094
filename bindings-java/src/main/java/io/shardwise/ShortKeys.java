package io.shardwise;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Sends a short key in {@code long} arguments, which saves up to half of a lookup's time: fetching
 * an array or string through JNI costs as much as the lookup. Each type goes this way up to the
 * length at which that stops paying, and is fetched beyond it.
 */
final class ShortKeys {
  static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** No word of ASCII has its top bit set. */
  private static final long NOT_ASCII = -1;

  private ShortKeys() {}

  static long send(long job, String key) {
    int length = key.length();
    if (length <= 32) {
      long w0 = word(key, 0);
      long w1 = length > 8 ? word(key, 8) : 0;
      if (length <= 16 && (w0 | w1) >= 0) {
        return Native.lookupTwoWords(w0, w1, length, job);
      }
      long w2 = length > 16 ? word(key, 16) : 0;
      long w3 = length > 24 ? word(key, 24) : 0;
      if ((w0 | w1 | w2 | w3) >= 0) {
        return Native.lookupEightWords(w0, w1, length, job, w2, w3, 0, 0, 0, 0);
      }
    }
    return Native.lookupText(job, key, length);
  }

  static long send(long job, ByteBuffer key) {
    // Read once each, so that a thread that moves them cannot take us outside the buffer.
    int start = key.position();
    int length = Math.max(0, key.limit() - start);
    if (key.hasArray()) {
      return send(job, key.array(), key.arrayOffset() + start, length);
    }
    if (length > 16) {
      byte[] copy = Conversions.key(key);
      return send(job, copy, 0, copy.length);
    }
    long w1 = word(key, start + 8, length - 8);
    return Native.lookupTwoWords(word(key, start, length), w1, length, job);
  }

  static long send(long job, byte[] key, int start, int length) {
    if (length > 64) {
      return Native.lookupBytes(job, key, start, length);
    }
    long w0 = word(key, start, length);
    long w1 = length > 8 ? word(key, start + 8, length - 8) : 0;
    if (length <= 16) {
      return Native.lookupTwoWords(w0, w1, length, job);
    }
    long w2 = word(key, start + 16, length - 16);
    long w3 = length > 24 ? word(key, start + 24, length - 24) : 0;
    long w4 = length > 32 ? word(key, start + 32, length - 32) : 0;
    long w5 = length > 40 ? word(key, start + 40, length - 40) : 0;
    long w6 = length > 48 ? word(key, start + 48, length - 48) : 0;
    long w7 = length > 56 ? word(key, start + 56, length - 56) : 0;
    return Native.lookupEightWords(w0, w1, length, job, w2, w3, w4, w5, w6, w7);
  }

  private static long word(byte[] key, int start, int left) {
    if (left >= Long.BYTES) {
      return (long) WORDS.get(key, start);
    }
    if (left > 0 && start + left >= Long.BYTES) {
      return (long) WORDS.get(key, start + left - Long.BYTES) >>> (Long.SIZE - 8 * left);
    }
    long word = 0;
    for (int i = 0; i < left; i++) {
      word |= (key[start + i] & 0xFFL) << 8 * i;
    }
    return word;
  }

  private static long word(ByteBuffer key, int start, int left) {
    if (left >= Long.BYTES) {
      long word = key.getLong(start);
      return key.order() == ByteOrder.LITTLE_ENDIAN ? word : Long.reverseBytes(word);
    }
    long word = 0;
    for (int i = 0; i < left; i++) {
      word |= (key.get(start + i) & 0xFFL) << 8 * i;
    }
    return word;
  }

  private static long word(String key, int start) {
    int left = key.length() - start;
    long word = 0;
    int seen = 0;
    // The constant bound lets the compiler unroll this whole.
    for (int i = 0; i < Long.BYTES && i < left; i++) {
      char unit = key.charAt(start + i);
      seen |= unit;
      word |= (long) unit << 8 * i;
    }
    return seen < 0x80 ? word : NOT_ASCII;
  }
}
