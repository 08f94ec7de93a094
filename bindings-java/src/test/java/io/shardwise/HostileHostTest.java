package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.Proxy;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Calls from a JVM in trouble, and with arguments that misbehave. */
class HostileHostTest {
  /** Enough for a batch to start threads. */
  private static final long[] MANY = LongStream.range(0, 70_000).toArray();

  @Test
  void theEndOfTheStackGivesTheRightAnswerOrAnError() throws Exception {
    Jvm.run(EndOfTheStack.class).assertPassed();
  }

  @Test
  void anErrorThatAFullHeapCannotHoldIsStillAFailure() throws Exception {
    // Undoing escape analysis takes memory, and the JVM then throws from outside the try.
    Jvm.run(FullHeap.class, "-Xmx16m", "-XX:-DoEscapeAnalysis").assertPassed();
  }

  @Test
  void theJvmEndsCleanlyUnderBusyDaemons() throws Exception {
    Jvm jvm = Jvm.run(BusyDaemons.class);
    jvm.assertPassed();
    assertEquals("", jvm.output());
  }

  @Test
  void theFirstCallMayComeFromAnInterruptedShutdownHook() throws Exception {
    assertEquals("928 true", Jvm.run(FirstCallInAHook.class).output());
  }

  @Test
  void anInterruptedBatchFinishesAndKeepsTheInterrupt() {
    int[] expected = Shardwise.shardMany(MANY, 1000);
    Thread.currentThread().interrupt();
    int[] shards = Shardwise.shardMany(MANY, 1000, 2);
    assertTrue(Thread.interrupted());
    assertArrayEquals(expected, shards);
  }

  @Test
  void aBatchsThreadsRunNoneOfTheCallersCode() {
    InheritableThreadLocal<String> local =
        new InheritableThreadLocal<>() {
          @Override
          protected String childValue(String parent) {
            throw new AssertionError("inherited");
          }
        };
    local.set("set");
    try {
      assertArrayEquals(Shardwise.shardMany(MANY, 8), Shardwise.shardMany(MANY, 8, 2));
    } finally {
      local.remove();
    }
  }

  @Test
  void aBigIntegerIsItsValueHoweverItPrints() {
    BigInteger one =
        new BigInteger("1") {
          @Override
          public String toString() {
            return "2,3";
          }
        };
    assertEquals(new Router(8).withDown(List.of(1)), new Router(8).withDown(List.of(one)));
    assertEquals(Shardwise.xxh64("1"), Shardwise.xxh64(one));
  }

  @Test
  void aCharSequenceIsRefusedWithoutACall() {
    Object text = throwing(CharSequence.class, new AssertionError("called"));
    assertFails(ErrorCode.WRONG_TYPE, () -> Shardwise.shardMany(new Object[] {text}, 8));
    assertFails(ErrorCode.WRONG_TYPE, () -> new Router(List.of(text)));
  }

  @Test
  void aCollectionsOwnExceptionReachesTheCaller() {
    RuntimeException own = new RuntimeException();
    Collection<?> broken = throwing(Collection.class, own);
    Router router = new Router(List.of("a"));
    assertSame(own, assertThrows(RuntimeException.class, () -> router.shardMany(broken)));
    assertSame(own, assertThrows(RuntimeException.class, () -> router.assign(broken)));
    assertSame(own, assertThrows(RuntimeException.class, () -> router.withNodes(broken)));
    assertEquals("a", router.node("k"));
  }

  @Test
  void aCollectionMayCloseTheRouterThatReadsIt() {
    Router router = new Router(8);
    List<String> keys =
        new ArrayList<>(List.of("k")) {
          @Override
          public Object[] toArray() {
            router.close();
            return super.toArray();
          }
        };
    assertFails(ErrorCode.CLOSED, () -> router.shardMany(keys));
  }

  private static <T> T throwing(Class<T> type, Throwable thrown) {
    return type.cast(
        Proxy.newProxyInstance(
            null,
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              throw thrown;
            }));
  }

  /** One call of each kind, with a result that has {@code equals}. */
  private static List<Callable<Object>> calls() {
    Router ring = new Router(List.of("a", "b", "c"), "ring");
    return List.of(
        () -> Shardwise.shard("user:123", 1024),
        () -> Shardwise.xxh64("é".repeat(300)),
        () -> Shardwise.jump(BigInteger.TEN, 1024),
        () -> Shardwise.shardMany(MANY, 1024, 2)[69_999],
        () -> ring.node(new byte[20]),
        () -> ring.nodeMany(List.of("é", 1)),
        () -> ring.replicaNodes("k", 2),
        () -> ring.assign(List.of("k"))[0],
        () -> ring.explain("k"),
        () -> ring.withDown(List.of("a")),
        () -> new Router(256).rebalance(List.of("a", "b", "c", "d"), 3).owners(0),
        () -> Router.fromJson(ring.toJson()));
  }

  static final class EndOfTheStack {
    /** Stands for a refusal. */
    private static final Object REFUSED = new Object();

    public static void main(String[] arguments) throws Exception {
      FutureTask<Void> task = new FutureTask<>(EndOfTheStack::tryAll);
      new Thread(null, task, "shallow", 1 << 18).start();
      task.get();
    }

    private static Void tryAll() throws Exception {
      // The library is loaded, but this JVM's first error comes with no room to build it.
      Shardwise.shard(123, 1024);
      assertEquals(REFUSED, fromTheEnd(() -> Shardwise.shard((String) null, 1024)));
      assertEquals(REFUSED, fromTheEnd(() -> Shardwise.shard(123, 0)));
      assertEquals(REFUSED, fromTheEnd(() -> Shardwise.xxh64("\ud83d")));
      for (Callable<Object> call : calls()) {
        Object expected = call.call();
        assertEquals(expected, fromTheEnd(call));
        assertEquals(expected, call.call());
      }
      return null;
    }

    /** Tries the call one frame further from the end each time, until it does not overflow. */
    private static Object fromTheEnd(Callable<Object> call) throws Exception {
      try {
        return fromTheEnd(call);
      } catch (StackOverflowError overflow) {
        try {
          return call.call();
        } catch (ShardwiseException refusal) {
          return REFUSED;
        }
      }
    }
  }

  static final class FullHeap {
    public static void main(String[] arguments) {
      assertEquals(928, Shardwise.shard("user:123", 1024));
      // The exceptions themselves fill the heap.
      Throwable[] kept = new Throwable[1_000_000];
      int count = 0;
      while ((kept[count] = failure()) instanceof ShardwiseException) {
        count++;
      }
      Throwable last = kept[count];
      kept = null;
      assertInstanceOf(OutOfMemoryError.class, last);
      assertFails(ErrorCode.INVALID_SHARD_COUNT, () -> Shardwise.shard("user:123", 0));
    }

    private static Throwable failure() {
      try {
        Shardwise.shard("user:123", 0);
        return null;
      } catch (Throwable failure) {
        return failure;
      }
    }
  }

  static final class BusyDaemons {
    public static void main(String[] arguments) throws Exception {
      for (Callable<Object> call : calls()) {
        Callable<Object> forEver =
            () -> {
              for (; ; ) {
                call.call();
              }
            };
        Thread daemon = new Thread(new FutureTask<>(forEver));
        daemon.setDaemon(true);
        daemon.start();
      }
      Thread.sleep(300);
    }
  }

  static final class FirstCallInAHook {
    public static void main(String[] arguments) {
      Runnable hook =
          () -> {
            Thread.currentThread().interrupt();
            System.out.println(new Router(1024).shard("user:123") + " " + Thread.interrupted());
          };
      Runtime.getRuntime().addShutdownHook(new Thread(hook));
    }
  }
}
