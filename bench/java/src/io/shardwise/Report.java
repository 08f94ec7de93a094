package io.shardwise;

import static java.util.Comparator.comparingDouble;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.openjdk.jmh.runner.options.TimeValue.milliseconds;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs {@link Routing} and writes each result beside its fastest peer's to the file named. */
final class Report {
  private static final Map<String, String> JUMP_PEERS =
      Map.of(
          "Hash4j", "hash4j 0.31.0 + Guava 33.8.0",
          "OpenHft", "zero-allocation-hashing 2026.0 + Guava 33.8.0");

  private final Map<String, RunResult> results = new HashMap<>();
  private final JsonArray rows = new JsonArray();
  private final JsonArray facts = new JsonArray();

  private Report(Iterable<RunResult> runs) {
    for (RunResult run : runs) {
      results.put(run.getPrimaryResult().getLabel(), run);
    }
  }

  public static void main(String[] arguments) throws RunnerException, IOException {
    new Routing().checkAgreement();
    Options options =
        new OptionsBuilder()
            .include(Routing.class.getName())
            .mode(Mode.AverageTime)
            .timeUnit(NANOSECONDS)
            .forks(1)
            .jvmArgsAppend("-Xms512m", "-Xmx512m", "--enable-native-access=ALL-UNNAMED")
            .warmupIterations(3)
            .warmupTime(milliseconds(300))
            .measurementIterations(5)
            .measurementTime(milliseconds(250))
            .addProfiler(GCProfiler.class)
            .shouldFailOnError(true)
            .build();
    JsonObject report = new Report(new Runner(options).run()).toJson();
    String text = new GsonBuilder().setPrettyPrinting().serializeNulls().create().toJson(report);
    Files.writeString(Path.of(arguments[0]), text + "\n");
  }

  private JsonObject toJson() {
    compare("jump, 1,024 shards, byte[]", "bytes", JUMP_PEERS, 1.5, 3);
    compare("jump, 1,024 shards, String", "text", JUMP_PEERS, 1.5, 3);
    compare("jumpback, 1,000 shards", "jumpBack", Map.of("Hash4j", "hash4j 0.31.0"), null, 1.2);
    double allocated =
        List.of("bytesSingly", "textSingly", "jumpBackSingly").stream()
            .mapToDouble(
                name ->
                    results.get(name).getSecondaryResults().get("gc.alloc.rate.norm").getScore())
            .max()
            .orElseThrow();
    addFact("heap bytes allocated in a single-key lookup", "%.2f", allocated);
    addFact(
        "a batch on two threads, against one",
        "%.2fx",
        nanoseconds("bytesBatch") / nanoseconds("bytesBatchOnTwoThreads"));

    JsonObject report = new JsonObject();
    report.addProperty("language", "Java");
    report.addProperty("harness", "JMH " + results.get("emptyCall").getParams().getJmhVersion());
    report.addProperty(
        "runtime", System.getProperty("java.vm.name") + " " + System.getProperty("java.version"));
    report.addProperty("empty_call_ns", nanoseconds("emptyCall"));
    report.add("rows", rows);
    report.add("facts", facts);
    return report;
  }

  private void compare(
      String job,
      String prefix,
      Map<String, String> peers,
      Double singlyTarget,
      double batchTarget) {
    String peer =
        peers.keySet().stream()
            .min(comparingDouble(name -> nanoseconds(prefix + name)))
            .orElseThrow();
    for (boolean batch : new boolean[] {false, true}) {
      JsonObject row = new JsonObject();
      row.addProperty("job", job);
      row.addProperty("mode", batch ? "batch" : "a key at a time");
      row.addProperty("peer", peers.get(peer));
      row.addProperty("ours_ns", nanoseconds(prefix + (batch ? "Batch" : "Singly")));
      row.addProperty("peer_ns", nanoseconds(prefix + peer));
      row.addProperty("target", batch ? Double.valueOf(batchTarget) : singlyTarget);
      rows.add(row);
    }
  }

  private void addFact(String what, String format, double value) {
    JsonObject fact = new JsonObject();
    fact.addProperty("what", what);
    fact.addProperty("value", String.format(Locale.ROOT, format, value));
    facts.add(fact);
  }

  /** The median iteration, a key. */
  private double nanoseconds(String benchmark) {
    return results.get(benchmark).getPrimaryResult().getStatistics().getPercentile(50);
  }
}
