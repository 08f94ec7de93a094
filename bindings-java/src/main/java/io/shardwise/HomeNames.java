package io.shardwise;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;

/** A cluster's homes, by the numbers that routes and leases give. No home changes its number. */
final class HomeNames {
  private final IntFunction<List<String>> fetchFrom;

  /**
   * It is read with no lock. A reader finds either null or a whole name in a slot, since a string
   * is safe to share through a race.
   */
  private volatile String[] names = {};

  private int count;

  /** Takes a function that gives the names from some number on. */
  HomeNames(IntFunction<List<String>> fetchFrom) {
    this.fetchFrom = fetchFrom;
  }

  String get(int number) {
    String[] known = names;
    String name = number < known.length ? known[number] : null;
    return name != null ? name : fetch(number);
  }

  private synchronized String fetch(int number) {
    List<String> added = fetchFrom.apply(count);
    if (count + added.size() > names.length) {
      // Doubling keeps the copies cheap for a cluster whose homes keep changing.
      names = Arrays.copyOf(names, 2 * count + added.size());
    }
    for (String name : added) {
      names[count++] = name;
    }
    return names[number];
  }
}
