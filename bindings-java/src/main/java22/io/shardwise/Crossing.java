package io.shardwise;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Carries one key's bytes to the core by a critical foreign call, which reads the array in place.
 * The collector waits for such a call, so it is only for a short key and no router, which may lock.
 */
final class Crossing {
  private static final int LONGEST_KEY = 1024;

  @SuppressWarnings("restricted")
  private static final MethodHandle LOOK_UP =
      Linker.nativeLinker()
          .downcallHandle(
              MemorySegment.ofAddress(Native.lookupInPlaceAddress()),
              FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, ADDRESS, JAVA_LONG),
              Linker.Option.critical(true));

  private Crossing() {}

  static long send(long job, byte[] key) {
    if (Native.namesRouter(job) || key.length > LONGEST_KEY) {
      return ShortKeys.send(job, key, 0, key.length);
    }
    try {
      return (long) LOOK_UP.invokeExact(job, MemorySegment.ofArray(key), (long) key.length);
    } catch (RuntimeException | Error unchecked) {
      throw unchecked;
    } catch (Throwable impossible) {
      throw new AssertionError(impossible);
    }
  }
}
