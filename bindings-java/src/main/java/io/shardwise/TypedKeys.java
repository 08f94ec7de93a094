package io.shardwise;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.List;

/**
 * Has the core write the keys that are dates, timestamps or lists of columns. They are laid out as
 * core/src/bridge/typed_keys.rs reads them, so that many cross in one call.
 */
final class TypedKeys {
  /** Stands for the count of columns where there is no topology, and so any count is taken. */
  static final int ANY_COLUMNS = 0;

  private ByteBuffer laidOut = ByteBuffer.allocate(128);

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
      room(0).put(ColumnKind.LIST).putLong(columns.length);
      for (Object column : columns) {
        addColumn(column);
      }
    } else {
      addColumn(key);
    }
  }

  int byteCount() {
    return laidOut.position();
  }

  /**
   * Returns a reply whose fields are the keys' bytes.
   *
   * @param wanted the count of the topology's columns
   * @param firstIndex the first key's place in its batch, or {@link Native#NO_INDEX}
   */
  Reply write(int wanted, int firstIndex) {
    return new Reply(Native.writeKeys(laidOut.array(), byteCount(), wanted, firstIndex));
  }

  private void addColumn(Object column) {
    if (Conversions.isFixedWidthInteger(column)) {
      room(0).put(ColumnKind.SIGNED).putLong(((Number) column).longValue());
    } else if (column instanceof LocalDate) {
      room(0).put(ColumnKind.DATE).putLong(((LocalDate) column).toEpochDay());
    } else if (column instanceof Instant) {
      addInstant((Instant) column);
    } else if (column instanceof OffsetDateTime) {
      addInstant(((OffsetDateTime) column).toInstant());
    } else if (column instanceof ZonedDateTime) {
      addInstant(((ZonedDateTime) column).toInstant());
    } else if (column instanceof LocalDateTime) {
      addInstant(((LocalDateTime) column).toInstant(ZoneOffset.UTC));
    } else if (column instanceof BigInteger) {
      addInteger((BigInteger) column);
    } else if (column instanceof String && Conversions.hasLoneSurrogate((String) column)) {
      room(0).put(ColumnKind.LONE_SURROGATE);
    } else {
      byte[] plain = Conversions.plainKey(column, Native.NO_INDEX);
      byte[] bytes = plain != null ? plain : Conversions.typeName(column).getBytes(UTF_8);
      byte kind = plain != null ? ColumnKind.BYTES : ColumnKind.OTHER;
      room(bytes.length).put(kind).putLong(bytes.length).put(bytes);
    }
  }

  private void addInteger(BigInteger integer) {
    boolean isSigned = integer.signum() < 0;
    if (integer.bitLength() > (isSigned ? Long.SIZE - 1 : Long.SIZE)) {
      room(0).put(ColumnKind.WIDE_INTEGER);
    } else {
      room(0).put(isSigned ? ColumnKind.SIGNED : ColumnKind.UNSIGNED).putLong(integer.longValue());
    }
  }

  private void addInstant(Instant instant) {
    room(0).put(ColumnKind.TIMESTAMP).putLong(instant.getEpochSecond()).putLong(instant.getNano());
  }

  /** Makes room for a kind, two numbers and this many bytes. */
  private ByteBuffer room(int length) {
    int at = laidOut.position();
    byte[] bytes = PackedKeys.grown(laidOut.array(), at + 1L + 2 * Long.BYTES + length);
    if (bytes != laidOut.array()) {
      laidOut = ByteBuffer.wrap(bytes).position(at);
    }
    return laidOut;
  }
}
