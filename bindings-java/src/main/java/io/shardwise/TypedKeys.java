package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/**
 * Has the core write the keys that are dates, timestamps or lists of columns. They are laid out as
 * core/src/bridge/typed_keys.rs reads them, so that many cross in one call.
 */
final class TypedKeys {
  /** Stands for the count of columns where there is no topology, and so any count is taken. */
  static final int ANY_COLUMNS = 0;

  private byte[] laidOut = new byte[64];
  private int length;

  /** Returns one key's bytes. */
  static byte[] key(Object key, int wanted) {
    TypedKeys typed = new TypedKeys();
    typed.add(key);
    return typed.write(wanted, Native.NO_INDEX).bytes();
  }

  /** As {@link #key}, for the arguments of a public method: one key, or several columns. */
  static byte[] ofArguments(Object[] columns, int wanted) {
    if (columns == null) {
      return key(null, wanted);
    }
    return key(columns.length == 1 ? columns[0] : Arrays.asList(columns), wanted);
  }

  void add(Object key) {
    if (key instanceof List) {
      Object[] columns = ((List<?>) key).toArray();
      begin(ColumnKind.LIST).number(columns.length);
      for (Object column : columns) {
        addColumn(column);
      }
    } else {
      addColumn(key);
    }
  }

  int byteCount() {
    return length;
  }

  /**
   * Returns a reply whose fields are the keys' bytes. Nothing may be added after this.
   *
   * @param wanted the count of the topology's columns
   * @param firstIndex the first key's place in its batch, or {@link Native#NO_INDEX}
   */
  Reply write(int wanted, int firstIndex) {
    long reply = Native.writeKeys(laidOut, length, laidOut.length, wanted, firstIndex);
    return reply == 0 ? new Reply(laidOut) : new Reply(reply);
  }

  private void addColumn(Object column) {
    if (Conversions.fitsLong(column)) {
      begin(ColumnKind.SIGNED).number(((Number) column).longValue());
    } else if (column instanceof UUID) {
      UUID uuid = (UUID) column;
      begin(ColumnKind.UUID)
          .number(uuid.getMostSignificantBits())
          .number(uuid.getLeastSignificantBits());
    } else if (column instanceof LocalDate) {
      begin(ColumnKind.DATE).number(((LocalDate) column).toEpochDay());
    } else if (column instanceof Instant) {
      addInstant((Instant) column);
    } else if (column instanceof OffsetDateTime) {
      addInstant(((OffsetDateTime) column).toInstant());
    } else if (column instanceof ZonedDateTime) {
      addInstant(((ZonedDateTime) column).toInstant());
    } else if (column instanceof LocalDateTime) {
      addInstant(((LocalDateTime) column).toInstant(ZoneOffset.UTC));
    } else if (column instanceof BigInteger) {
      addLargeInteger((BigInteger) column);
    } else if (column instanceof String && Conversions.hasLoneSurrogate((String) column)) {
      begin(ColumnKind.LONE_SURROGATE);
    } else {
      byte[] plain = Conversions.plainKey(column, Native.NO_INDEX);
      byte[] bytes = plain != null ? plain : Conversions.typeName(column).getBytes(UTF_8);
      byte kind = plain != null ? ColumnKind.BYTES : ColumnKind.OTHER;
      begin(kind).number(bytes.length).bytes(bytes);
    }
  }

  private void addLargeInteger(BigInteger integer) {
    if (integer.signum() < 0 || integer.bitLength() > Long.SIZE) {
      begin(ColumnKind.WIDE_INTEGER);
    } else {
      begin(ColumnKind.UNSIGNED).number(integer.longValue());
    }
  }

  private void addInstant(Instant instant) {
    begin(ColumnKind.TIMESTAMP).number(instant.getEpochSecond()).number(instant.getNano());
  }

  /** Adds a kind, and makes room for two numbers. */
  private TypedKeys begin(byte kind) {
    laidOut = PackedKeys.grown(laidOut, length + 1L + 2 * Long.BYTES);
    laidOut[length++] = kind;
    return this;
  }

  private TypedKeys number(long number) {
    ShortKeys.WORDS.set(laidOut, length, Long.reverseBytes(number));
    length += Long.BYTES;
    return this;
  }

  private void bytes(byte[] bytes) {
    laidOut = PackedKeys.grown(laidOut, (long) length + bytes.length);
    System.arraycopy(bytes, 0, laidOut, length, bytes.length);
    length += bytes.length;
  }
}
