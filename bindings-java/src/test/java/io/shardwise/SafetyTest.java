package io.shardwise;

import static io.shardwise.Failures.assertFails;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SafetyTest {
  private static final long[] KEYS = LongStream.range(0, 200).toArray();

  /** Enough calls for a small router to be pinned, which is another path through close. */
  private static final int BUSY = 10_100;

  private static Router after(int calls, Router router) {
    LongStream.range(0, calls).forEach(router::shardOfHash);
    return router;
  }

  private static Router ring(String... names) {
    return new Router(List.of(names), "ring");
  }

  @Test
  void aPanicBecomesAnException() {
    assertFails(ErrorCode.INTERNAL, () -> Reply.number(Native.panic()), "a deliberate panic");
    assertEquals(928, Shardwise.shard("user:123", 1024));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, BUSY})
  void aClosedRouterRefusesWorkAndKeepsItsIdentity(int calls) {
    Router router = after(calls, ring("a", "b"));
    Router derived = router.withDown(List.of("a"));
    router.close();
    router.close();
    List<Executable> refused =
        List.of(
            () -> router.shard("k"),
            () -> router.node(new byte[100]),
            () -> router.shardOfHash(1),
            () -> router.shardMany(List.of()),
            () -> router.nodeMany(KEYS),
            () -> router.replicaShards(1, 1),
            () -> router.assign(KEYS),
            () -> router.explain("k"),
            () -> router.withShards(3),
            () -> router.owners(0),
            () -> router.rebalance(),
            () -> router.withNodes(List.of("c")));
    refused.forEach(call -> assertFails(ErrorCode.CLOSED, call, "closed"));
    assertEquals(ring("a", "b"), router);
    assertEquals("b", derived.node("k"));
  }

  @Test
  void readersSeeOneWholeTopologyWhileRoutersAreSwapped() throws Exception {
    List<List<String>> answers =
        List.of(ring("a", "b").nodeMany(KEYS), ring("x", "y", "z").nodeMany(KEYS));
    AtomicReference<Router> current = new AtomicReference<>(ring("a", "b"));
    race(
        () -> assertTrue(answers.contains(current.get().nodeMany(KEYS))),
        round -> {
          current.set(round % 2 == 0 ? ring("x", "y", "z") : ring("a", "b"));
          if (round % 500 == 0) {
            System.gc();
          }
        });
  }

  @Test
  void closeDuringUseGivesAnErrorOrTheRightAnswer() throws Exception {
    int[] expected = ring("a", "b", "c").shardMany(KEYS);
    AtomicReference<Router> current = new AtomicReference<>(ring("a", "b", "c"));
    race(
        () -> {
          Router router = current.get();
          try {
            assertArrayEquals(expected, router.shardMany(KEYS));
            assertArrayEquals(expected, LongStream.of(KEYS).mapToInt(router::shard).toArray());
          } catch (ShardwiseStateException failure) {
            assertEquals(ErrorCode.CLOSED, failure.code());
          }
        },
        round -> current.getAndSet(after(round % 20 == 0 ? BUSY : 0, ring("a", "b", "c"))).close());
  }

  @Test
  void closeDuringALongBatchRefusesOthersAtOnceAndEndsTheBatch() throws Exception {
    // With so much down, these keys take seconds.
    Router router =
        Router.builder().shards(1024).down(IntStream.range(1, 1024).boxed().toList()).build();
    FutureTask<int[]> batch = new FutureTask<>(() -> router.shardMany(new long[10_000_000]));
    Thread thread = new Thread(batch);
    thread.start();
    while (Arrays.stream(thread.getStackTrace())
        .noneMatch(frame -> frame.getMethodName().equals("placeIntegers"))) {
      assertFalse(batch.isDone());
    }
    router.close();
    assertFails(ErrorCode.CLOSED, () -> router.shard("k"));
    Throwable failure = assertThrows(ExecutionException.class, batch::get).getCause();
    assertEquals(ErrorCode.CLOSED, ((ShardwiseFailure) failure).code());
  }

  @Test
  void keysThatChangeDuringABatchGiveAnErrorOrAResult() throws Exception {
    ByteBuffer buffer = ByteBuffer.allocateDirect(5000);
    Object[] keys = new Object[50];
    Arrays.fill(keys, buffer);
    Object[] replacements = {null, "a", new byte[70_000], buffer};
    race(
        () -> {
          try {
            assertTrue(Arrays.stream(Shardwise.shardMany(keys, 8)).allMatch(s -> s >= 0 && s < 8));
          } catch (ShardwiseException refusal) {
            assertEquals(ErrorCode.WRONG_TYPE, refusal.code());
          }
        },
        round -> {
          buffer.limit(round * 37 % 5000);
          keys[49] = replacements[round % 4];
          Shardwise.shardMany(KEYS, 8);
        });
  }

  /** Repeats {@code read} on eight threads for as long as this one makes changes. */
  private static void race(Runnable read, IntConsumer change) throws Exception {
    AtomicBoolean over = new AtomicBoolean();
    CountDownLatch started = new CountDownLatch(8);
    ExecutorService pool = Executors.newFixedThreadPool(8);
    List<Future<?>> readers = new ArrayList<>();
    try {
      for (int i = 0; i < 8; i++) {
        readers.add(
            pool.submit(
                () -> {
                  started.countDown();
                  do {
                    read.run();
                  } while (!over.get());
                }));
      }
      started.await();
      for (int round = 0; round < 2000; round++) {
        change.accept(round);
      }
    } finally {
      over.set(true);
      pool.shutdown();
    }
    for (Future<?> reader : readers) {
      reader.get();
    }
  }
}
