package io.shardwise;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Sends a short key in {@code long} arguments, which saves up to half of a lookup's time: fetching
 * an array through JNI costs as much as the lookup. A few sizes each read a fixed number of words,
 * since a branch for each word would be mispredicted. Words past the key's end are not used.
 */
final class ShortKeys {
  static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private ShortKeys() {}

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
    if (length < 8) {
      return Native.lookupTwoWords(partWord(key, start, length), 0, length, job);
    }
    int end = start + length;
    long w0 = word(key, start, end);
    long w1 = word(key, start + 8, end);
    if (length <= 16) {
      return Native.lookupTwoWords(w0, w1, length, job);
    }
    long w2 = word(key, start + 16, end);
    long w3 = word(key, start + 24, end);
    long w4 = word(key, start + 32, end);
    long w5 = word(key, start + 40, end);
    long w6 = word(key, start + 48, end);
    long w7 = word(key, start + 56, end);
    return Native.lookupEightWords(w0, w1, length, job, w2, w3, w4, w5, w6, w7);
  }

  /** The bytes from {@code start} on, of a key that has eight or more before its {@code end}. */
  private static long word(byte[] key, int start, int end) {
    int beyond = Math.max(0, start - end + Long.BYTES);
    return (long) WORDS.get(key, start - beyond) >>> 8 * beyond;
  }

  private static long partWord(byte[] key, int start, int length) {
    long word = 0;
    for (int i = 0; i < length; i++) {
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
}
