package io.shardwise;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Carries one key to the core, for a job of {@link Native}.
 *
 * <p>Fetching an array or string through JNI costs as much as the lookup, so a short key travels in
 * {@code long} arguments.
 */
final class Lookup {
  private static final int TWO_WORDS = 2 * Long.BYTES;
  private static final int EIGHT_WORDS = 8 * Long.BYTES;

  /** No word of ASCII has its top bit set. */
  private static final long NOT_ASCII = -1;

  static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private Lookup() {}

  static long of(int job, long operand, byte[] key) {
    if (key == null) {
      return ofAny(job, operand, null);
    }
    return ofRange(job, operand, key, 0, key.length);
  }

  static long of(int job, long operand, String key) {
    if (key == null) {
      return ofAny(job, operand, null);
    }
    int length = key.length();
    if (length <= EIGHT_WORDS) {
      long w0 = word(key, 0);
      long w1 = length > 8 ? word(key, 8) : 0;
      if (length <= TWO_WORDS && (w0 | w1) >= 0) {
        return Native.lookupTwoWords(w0, w1, length, operand, job);
      }
      long w2 = length > 16 ? word(key, 16) : 0;
      long w3 = length > 24 ? word(key, 24) : 0;
      long w4 = length > 32 ? word(key, 32) : 0;
      long w5 = length > 40 ? word(key, 40) : 0;
      long w6 = length > 48 ? word(key, 48) : 0;
      long w7 = length > 56 ? word(key, 56) : 0;
      if ((w0 | w1 | w2 | w3 | w4 | w5 | w6 | w7) >= 0) {
        return Native.lookupEightWords(w0, w1, length, operand, job, w2, w3, w4, w5, w6, w7);
      }
    }
    return Native.lookupText(job, operand, key, length);
  }

  static long of(int job, long operand, ByteBuffer key) {
    if (key == null) {
      return ofAny(job, operand, null);
    }
    // Read once each, so that a thread that moves them cannot take us outside the buffer.
    int start = key.position();
    int length = Math.max(0, key.limit() - start);
    if (key.hasArray()) {
      return ofRange(job, operand, key.array(), key.arrayOffset() + start, length);
    }
    if (length > EIGHT_WORDS) {
      return ofAny(job, operand, key);
    }
    long w0 = word(key, start, length);
    long w1 = length > 8 ? word(key, start + 8, length - 8) : 0;
    if (length <= TWO_WORDS) {
      return Native.lookupTwoWords(w0, w1, length, operand, job);
    }
    long w2 = word(key, start + 16, length - 16);
    long w3 = length > 24 ? word(key, start + 24, length - 24) : 0;
    long w4 = length > 32 ? word(key, start + 32, length - 32) : 0;
    long w5 = length > 40 ? word(key, start + 40, length - 40) : 0;
    long w6 = length > 48 ? word(key, start + 48, length - 48) : 0;
    long w7 = length > 56 ? word(key, start + 56, length - 56) : 0;
    return Native.lookupEightWords(w0, w1, length, operand, job, w2, w3, w4, w5, w6, w7);
  }

  static long ofAny(int job, long operand, Object key) {
    return of(job, operand, Values.key(key));
  }

  private static long ofRange(int job, long operand, byte[] key, int start, int length) {
    if (length > EIGHT_WORDS) {
      return Native.lookupBytes(job, operand, key, start, length);
    }
    long w0 = word(key, start, length);
    long w1 = length > 8 ? word(key, start + 8, length - 8) : 0;
    if (length <= TWO_WORDS) {
      return Native.lookupTwoWords(w0, w1, length, operand, job);
    }
    long w2 = word(key, start + 16, length - 16);
    long w3 = length > 24 ? word(key, start + 24, length - 24) : 0;
    long w4 = length > 32 ? word(key, start + 32, length - 32) : 0;
    long w5 = length > 40 ? word(key, start + 40, length - 40) : 0;
    long w6 = length > 48 ? word(key, start + 48, length - 48) : 0;
    long w7 = length > 56 ? word(key, start + 56, length - 56) : 0;
    return Native.lookupEightWords(w0, w1, length, operand, job, w2, w3, w4, w5, w6, w7);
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
