// Written by `make schema` from core/src/bridge/, which says what each name means.
package io.shardwise;

final class RouteWords {
  static final int COUNTER = 0;
  static final int EPOCH_LOW = 1;
  static final int EPOCH_HIGH = 2;
  static final int WRITE_COUNT = 3;
  static final int COPY_COUNT = 4;
  static final int READ_COUNT = 5;
  static final int HOMES = 6;
  static final int MAX_WORDS = 102;
  static final int MAPS = 3;

  private RouteWords() {}
}
