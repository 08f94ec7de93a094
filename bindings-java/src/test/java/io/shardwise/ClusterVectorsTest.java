package io.shardwise;

import static io.shardwise.Vectors.list;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.Executable;

class ClusterVectorsTest {
  @TestFactory
  Stream<DynamicTest> clusters() {
    return Vectors.tests(Vectors.entriesWith("document"), ClusterVectorsTest::check);
  }

  private static void check(JsonObject entry) throws Exception {
    String document = entry.get("document").getAsString();
    if (entry.has("error")) {
      assertRefused(entry, () -> Cluster.fromJson(document));
      return;
    }
    Cluster cluster = Cluster.fromJson(document);
    List<AutoCloseable> opened = new ArrayList<>();
    for (JsonObject check : list(entry.get("checks"), JsonElement::getAsJsonObject)) {
      if (check.has("error")) {
        assertRefused(check, () -> call(cluster, check, opened));
      } else {
        assertEquals(check.get("expect"), new Gson().toJsonTree(call(cluster, check, opened)));
      }
    }
  }

  private static void assertRefused(JsonObject entry, Executable call) {
    ErrorCode code = ErrorCode.valueOf(entry.get("error").getAsString().toUpperCase(Locale.ROOT));
    List<String> words = list(entry.get("message_has"), JsonElement::getAsString);
    ShardwiseFailure failure = Failures.assertFails(code, call, words.toArray(String[]::new));
    assertEquals(
        entry.has("index") ? entry.get("index").getAsInt() : -1, failure.index().orElse(-1));
  }

  private static Object call(Cluster cluster, JsonObject check, List<AutoCloseable> opened)
      throws Exception {
    Object key = check.has("key") ? Vectors.key(check.get("key")) : null;
    switch (check.get("call").getAsString()) {
      case "update":
        return cluster.update(check.get("document").getAsString());
      case "set_down":
        cluster.setDown(list(check.get("homes"), JsonElement::getAsString));
        return null;
      case "route":
        JsonElement replicas = check.get("replicas");
        Route route =
            replicas == null ? cluster.route(key) : cluster.route(key, replicas.getAsInt());
        opened.add(route);
        return Map.of(
            "read",
            route.read(),
            "write",
            route.write(),
            "copy_to",
            route.copyTo(),
            "epoch",
            "" + route.epoch());
      case "route_many":
        List<Object> keys = list(check.get("keys"), Vectors::key);
        BatchRoute batch =
            check.has("replicas")
                ? cluster.routeMany(keys, check.get("replicas").getAsInt())
                : cluster.routeMany(keys);
        opened.add(batch);
        return Map.of("read", batch.read(), "write", batch.write(), "epoch", "" + batch.epoch());
      case "fingerprint":
        return cluster.fingerprint();
      case "acquire":
        Lease lease = cluster.acquire(key, check.get("max_load").getAsDouble());
        opened.add(lease);
        return lease.home();
      case "close":
        for (int number : Vectors.ints(check.get("opened"))) {
          opened.get(number).close();
        }
        return null;
      case "state":
        return Map.of(
            "epoch", "" + cluster.epoch(),
            "settled_epoch", "" + cluster.settledEpoch(),
            "phase", cluster.phase().name().toLowerCase(Locale.ROOT),
            "homes", cluster.homes(),
            "fingerprint", cluster.router().fingerprint(),
            "loads", cluster.loads());
      default:
        throw new AssertionError("unknown call: " + check);
    }
  }
}
