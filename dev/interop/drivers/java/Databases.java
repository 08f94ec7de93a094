import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.function.ToIntFunction;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.opensearch.Version;
import org.opensearch.cluster.metadata.IndexMetadata;
import org.opensearch.cluster.metadata.MetadataCreateIndexService;
import org.opensearch.cluster.routing.OperationRouting;
import org.opensearch.common.settings.Settings;

/** Places keys with the routing classes of OpenSearch and Flink, and with Java's own hash. */
final class Databases {
  private Databases() {}

  static ToIntFunction<byte[]> openSearch(Request request) {
    int shards = request.shards();
    int usual = MetadataCreateIndexService.calculateNumRoutingShards(shards, Version.CURRENT);
    IndexMetadata index =
        IndexMetadata.builder("orders")
            .settings(
                Settings.builder().put(IndexMetadata.SETTING_VERSION_CREATED, Version.CURRENT))
            .numberOfShards(shards)
            .numberOfReplicas(0)
            .setRoutingNumShards(Integer.parseInt(request.option("routing_shards", "" + usual)))
            .build();
    return key -> OperationRouting.generateShardId(index, new String(key, UTF_8), null);
  }

  static ToIntFunction<byte[]> flink(Request request) {
    int subtasks = request.shards();
    int usual = KeyGroupRangeAssignment.computeDefaultMaxParallelism(subtasks);
    int groups = Integer.parseInt(request.option("max_parallelism", "" + usual));
    String keyType = request.option("key_type", "text");
    return key ->
        KeyGroupRangeAssignment.assignKeyToParallelOperator(
            Request.value(new String(key, UTF_8), keyType), groups, subtasks);
  }

  static ToIntFunction<byte[]> handWritten(Request request) {
    int shards = request.shards();
    String spelling = request.option("hash", "");
    String keyType = request.option("key_type", "text");
    return key -> {
      int hash = Request.value(new String(key, UTF_8), keyType).hashCode();
      return switch (spelling) {
        case "java_abs" -> Math.abs(hash) % shards;
        case "java_masked" -> (hash & 0x7fffffff) % shards;
        default -> Math.floorMod(hash, shards);
      };
    };
  }
}
