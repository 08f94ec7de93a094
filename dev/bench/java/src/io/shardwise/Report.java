package io.shardwise;

import static java.util.Comparator.comparingDouble;

import com.google.gson.GsonBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/**
 * Runs the benchmarks and writes each result, beside its fastest peer's, to the file named. With
 * `--strings`, it runs only Jump on strings.
 */
final class Report {
  private static final String DEFAULTS = " 1024 emails";
  private static final String[] SETS = {"users", "uuids", "emails", "paths"};
  private static final Map<String, String> JUMP_PEERS =
      Map.of(
          "Hash4j", "hash4j 0.31.0 + Guava 33.8.0",
          "OpenHft", "zero-allocation-hashing 2026.0 + Guava 33.8.0");

  private final Rounds rounds = new Rounds();
  private final List<Map<String, Object>> rows = new ArrayList<>();

  public static void main(String[] arguments) throws RunnerException, IOException {
    for (String set : List.of("paths", "integers")) {
      new Routing().checkAgreement(set);
    }
    Report report = new Report();
    int roundCount = Integer.parseInt(System.getenv("BENCH_ROUNDS"));
    boolean isWhole = !List.of(arguments).contains("--strings");
    report.measureStrings(roundCount);
    if (isWhole) {
      report.measureTheRest(roundCount);
    }
    Map<String, Object> fields = isWhole ? report.fields() : report.fieldsOfStrings();
    String text = new GsonBuilder().serializeNulls().create().toJson(fields);
    Files.writeString(Path.of(arguments[0]), text + "\n");
  }

  private void measureStrings(int roundCount) throws RunnerException {
    for (int round = 0; round < roundCount; round++) {
      rounds.run(
          Rounds.options("Routing.text", "1g")
              .param("set", SETS)
              .param("jumpShards", "1024", "16"));
    }
    for (String set : SETS) {
      compare("jump, 1,024 shards", ", String", "text%s 1024 " + set, JUMP_PEERS);
      compare("jump, 16 shards", ", String", "text%s 16 " + set, JUMP_PEERS);
    }
  }

  private void measureTheRest(int roundCount) throws RunnerException {
    for (int round = 0; round < roundCount; round++) {
      rounds.run(Rounds.options("Routing.bytes", "1g").param("set", SETS));
      rounds.run(Rounds.options("Routing.integer", "1g").param("set", "integers"));
      rounds.run(Rounds.options("Routing.(jumpBack|empty)", "1g"));
      rounds.run(Rounds.options("Scale.largestBatch", "2g"));
    }
    rounds.run(Rounds.options("Scale.(batches|keys)", "1g"));
  }

  private Map<String, Object> fieldsOfStrings() {
    String runtime = System.getProperty("java.vm.name") + " " + System.getProperty("java.version");
    return Map.of(
        "language",
        "Java " + Runtime.version().feature(),
        "harness",
        "JMH",
        "runtime",
        runtime,
        "rows",
        rows,
        "facts",
        List.of());
  }

  private Map<String, Object> fields() {
    for (String set : SETS) {
      compare("jump, 1,024 shards", ", byte[]", "bytes%s 1024 " + set, JUMP_PEERS);
    }
    Map<String, String> hash4j = Map.of("Hash4j", JUMP_PEERS.get("Hash4j"));
    compare("jump, 1,024 shards", "", "integer%s 1024 integers", hash4j);
    compare(
        "jumpback, 1,000 shards",
        "",
        "jumpBack%s" + DEFAULTS,
        Map.of("Hash4j", "hash4j 0.31.0", "Xorshift", "hash4j 0.31.0, jumpBackHashXorshiftL7R9"));
    return Map.of(
        "language",
        "Java",
        "harness",
        "JMH " + rounds.first("emptyCall" + DEFAULTS).getParams().getJmhVersion(),
        "runtime",
        System.getProperty("java.vm.name") + " " + System.getProperty("java.version"),
        "empty_call_ns",
        rounds.median("emptyCall" + DEFAULTS),
        "rows",
        rows,
        "scale",
        scale(),
        "facts",
        List.of(allocations()));
  }

  /** {@code benchmark} is its method, with a place for the side, then its shards and its keys. */
  private void compare(String job, String type, String benchmark, Map<String, String> peers) {
    String peer =
        peers.keySet().stream()
            .min(comparingDouble(name -> rounds.median(benchmark.formatted(name))))
            .orElseThrow();
    for (boolean batch : new boolean[] {false, true}) {
      Map<String, Object> row = new HashMap<>();
      row.put("job", job);
      row.put("keys", benchmark.split(" ")[2]);
      row.put("mode", (batch ? "batch" : "a key at a time") + type);
      row.put("peer", peers.get(peer));
      row.put("ours_ns", rounds.nanoseconds(benchmark.formatted(batch ? "Batch" : "Singly")));
      row.put("peer_ns", rounds.nanoseconds(benchmark.formatted(peer)));
      rows.add(row);
    }
  }

  private Map<String, Object> scale() {
    Map<String, Object> threads =
        Map.of(
            "job", "jump, byte[][]",
            "one_ns", rounds.nanoseconds("largestBatch 1"),
            "two_ns", rounds.nanoseconds("largestBatch 2"));
    return Map.of(
        "threads", List.of(threads),
        "batch_ns",
            medians("batches 1", "batches 10", "batches 1000", "batches 100000", "largestBatch 1"),
        "byte_ns", medians("keys 16", "keys 1024", "keys 65536", "keys 1048576"));
  }

  private List<Double> medians(String... names) {
    return Stream.of(names).map(rounds::median).toList();
  }

  private Map<String, String> allocations() {
    double most =
        Stream.of("bytesSingly", "textSingly", "jumpBackSingly")
            .map(
                name ->
                    rounds.first(name + DEFAULTS).getSecondaryResults().get("gc.alloc.rate.norm"))
            .mapToDouble(result -> result.getScore())
            .max()
            .orElseThrow();
    String value = String.format(Locale.ROOT, "%.2f", most);
    return Map.of("what", "heap bytes allocated in a single-key lookup", "value", value);
  }
}
