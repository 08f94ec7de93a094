package io.shardwise;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.UUID;

/** Converts keys and hashes. Whatever might be refused goes to the core to be judged. */
final class Conversions {
  private Conversions() {}

  /** Returns the bytes of any key. They may be the caller's own array. */
  static byte[] key(Object key) {
    byte[] plain = plainKey(key, Native.NO_INDEX);
    return plain != null ? plain : TypedKeys.key(key, TypedKeys.ANY_COLUMNS);
  }

  /** As {@link #key}, but null for a value that is left to {@link TypedKeys} to write or refuse. */
  static byte[] plainKey(Object key, int index) {
    if (key instanceof byte[]) {
      return (byte[]) key;
    }
    if (key instanceof String) {
      return utf8((String) key, index);
    }
    if (key instanceof ByteBuffer) {
      ByteBuffer view = ((ByteBuffer) key).slice();
      byte[] bytes = new byte[view.remaining()];
      view.get(bytes);
      return bytes;
    }
    if (key instanceof UUID) {
      return key.toString().getBytes(ISO_8859_1);
    }
    if (fitsLong(key)) {
      return Long.toString(((Number) key).longValue()).getBytes(ISO_8859_1);
    }
    return null;
  }

  /** What goes beside a key's bytes: their count, or the key itself if they are null. */
  static long word(Object key, byte[] bytes) {
    return bytes == null ? ((Number) key).longValue() : bytes.length;
  }

  static byte[] utf8(String text, int index) {
    // getBytes would turn a lone surrogate into a question mark.
    if (hasLoneSurrogate(text)) {
      throw Reply.failure(Native.refuseText(index));
    }
    return text.getBytes(UTF_8);
  }

  static boolean hasLoneSurrogate(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))
          && !Character.isSupplementaryCodePoint(text.codePointAt(i++))) {
        return true;
      }
    }
    return false;
  }

  static long hash(BigInteger hash) {
    long low = hash.longValue();
    Reply.number(Native.checkHash(high(hash), low));
    return low;
  }

  /** Returns the keys' values, or null unless there are some and each {@link #fitsLong}. */
  static long[] integers(Object[] keys) {
    if (keys.length == 0 || !fitsLong(keys[0])) {
      return null;
    }
    long[] integers = new long[keys.length];
    for (int i = 0; i < keys.length; i++) {
      Object key = keys[i];
      if (!fitsLong(key)) {
        return null;
      }
      integers[i] = ((Number) key).longValue();
    }
    return integers;
  }

  static boolean fitsLong(Object value) {
    return isFixedWidthInteger(value)
        || value instanceof BigInteger && ((BigInteger) value).bitLength() < Long.SIZE;
  }

  static boolean isFixedWidthInteger(Object value) {
    return value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte;
  }

  static String typeName(Object value) {
    return value == null ? "null" : value.getClass().getTypeName();
  }

  /** Returns bits 64 to 127, saturated so that a wider integer stays out of range. */
  private static long high(BigInteger integer) {
    return integer.bitLength() < 128 ? integer.shiftRight(64).longValue() : Long.MAX_VALUE;
  }
}
