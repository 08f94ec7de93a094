package io.shardwise;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Frees a handle once its router or cluster is unreachable.
 *
 * <p>A cleaner's thread holds its actions. An action of one of our classes would hold our class
 * loader, and through it any router in a static field, for ever. So the thread gets the JDK's own
 * objects, which hold ours weakly. If the loader goes, JNI_OnUnload frees what is left.
 */
final class HandleCleaner {
  private static final ReferenceQueue<Object> UNREACHABLE = new ReferenceQueue<>();
  private static final Map<Object, Long> HANDLES = new ConcurrentHashMap<>();
  private static final Callable<Void> FREE_ONE = HandleCleaner::freeOne;
  private static final Runnable FREE_ONE_WEAKLY = weakly(FREE_ONE);
  private static final Cleaner CLEANER = Cleaner.create();

  private HandleCleaner() {}

  static void register(Object owner, long handle) {
    HANDLES.put(new PhantomReference<>(owner, UNREACHABLE), handle);
    CLEANER.register(owner, FREE_ONE_WEAKLY);
  }

  /** The collection that wakes the cleaner also queues a reference, so the wait is brief. */
  private static Void freeOne() throws InterruptedException {
    Native.free(HANDLES.remove(UNREACHABLE.remove()));
    return null;
  }

  /** Returns {@code () -> weak.get().call()}. A cleaner ignores the exception if that is null. */
  private static Runnable weakly(Callable<?> action) {
    Thread thread = Thread.currentThread();
    ClassLoader context = thread.getContextClassLoader();
    // Java 17 defines the proxy in the context class loader, which may be ours.
    boolean hideContext = context != null && context != ClassLoader.getSystemClassLoader();
    try {
      MethodHandles.Lookup jdk = MethodHandles.publicLookup();
      MethodHandle get = jdk.findVirtual(WeakReference.class, "get", methodType(Object.class));
      MethodHandle call = jdk.findVirtual(Callable.class, "call", methodType(Object.class));
      MethodHandle both = MethodHandles.filterReturnValue(get, call.asType(call.type().erase()));
      if (hideContext) {
        thread.setContextClassLoader(null);
      }
      return MethodHandleProxies.asInterfaceInstance(
          Runnable.class, both.bindTo(new WeakReference<>(action)));
    } catch (ReflectiveOperationException impossible) {
      throw new AssertionError(impossible);
    } finally {
      if (hideContext) {
        thread.setContextClassLoader(context);
      }
    }
  }
}
