import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToIntFunction;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisShardInfo;
import redis.clients.jedis.ShardedJedis;
import redis.clients.jedis.util.Hashing;

/** Places keys with Jedis 3's ShardedJedis, which its last versions deprecate. */
@SuppressWarnings("deprecation")
final class JedisShards {
  private JedisShards() {}

  static ToIntFunction<byte[]> placement(Request request) {
    List<String> members = request.members();
    boolean hasNames = !request.option("shard_names", "none").equals("none");
    var shards = new ArrayList<JedisShardInfo>();
    for (int at = 0; at < members.size(); at += 2) {
      int weight = Integer.parseInt(members.get(at + 1));
      shards.add(unconnected(hasNames ? members.get(at) : null, weight));
    }
    var hashing = request.settings().contains("hash=md5") ? Hashing.MD5 : Hashing.MURMUR_HASH;
    if (request.settings().contains("hash_tags=true")) {
      var tagged = new ShardedJedis(shards, hashing, ShardedJedis.DEFAULT_KEY_TAG_PATTERN);
      return key -> shards.indexOf(tagged.getShardInfo(new String(key, UTF_8)));
    }
    var sharded = new ShardedJedis(shards, hashing);
    return key -> shards.indexOf(sharded.getShardInfo(key));
  }

  /** A shard that makes no client, since a client connects as soon as it is made. */
  private static JedisShardInfo unconnected(String name, int weight) {
    return new JedisShardInfo("127.0.0.1", name, 0, 0, weight) {
      @Override
      public Jedis createResource() {
        return null;
      }
    };
  }
}
