package io.shardwise;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.openjdk.jmh.runner.options.TimeValue.milliseconds;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs JMH, and keeps each round's result under its method's name and parameters. */
final class Rounds {
  private final Map<String, List<RunResult>> results = new HashMap<>();

  static ChainedOptionsBuilder options(String benchmarks, String heap) {
    return new OptionsBuilder()
        .include(benchmarks)
        .mode(Mode.AverageTime)
        .timeUnit(NANOSECONDS)
        .forks(1)
        // Or a side that allocates would be timed on the heap's first page faults.
        .jvmArgsPrepend("-XX:+AlwaysPreTouch")
        .jvmArgsAppend("-Xms" + heap, "-Xmx" + heap, "--enable-native-access=ALL-UNNAMED")
        .warmupIterations(4)
        .warmupTime(milliseconds(150))
        .measurementIterations(3)
        .measurementTime(milliseconds(50))
        .addProfiler(GCProfiler.class)
        .shouldFailOnError(true);
  }

  void run(ChainedOptionsBuilder options) throws RunnerException {
    for (RunResult run : new Runner(options.build()).run()) {
      StringBuilder name = new StringBuilder(run.getPrimaryResult().getLabel());
      for (String parameter : run.getParams().getParamsKeys()) {
        name.append(' ').append(run.getParams().getParam(parameter));
      }
      results.computeIfAbsent(name.toString(), unused -> new ArrayList<>()).add(run);
    }
  }

  RunResult first(String name) {
    return results.get(name).get(0);
  }

  /** Each round's median iteration. */
  List<Double> nanoseconds(String name) {
    return results.get(name).stream()
        .map(run -> run.getPrimaryResult().getStatistics().getPercentile(50))
        .toList();
  }

  double median(String name) {
    List<Double> sorted = nanoseconds(name).stream().sorted().toList();
    return sorted.get(sorted.size() / 2);
  }
}
