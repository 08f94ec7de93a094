// Written by `make schema` from core/src/bridge/, which says what each name means.
package io.shardwise;

final class ColumnKind {
  static final byte BYTES = 0;
  static final byte SIGNED = 1;
  static final byte UNSIGNED = 2;
  static final byte UUID = 3;
  static final byte DATE = 4;
  static final byte TIMESTAMP = 5;
  static final byte OTHER = 6;
  static final byte LIST = 7;
  static final byte LONE_SURROGATE = 8;
  static final byte WIDE_INTEGER = 9;

  private ColumnKind() {}
}
