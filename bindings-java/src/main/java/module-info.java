/** Consistent hashing that gives a key the same shard in every language. */
module io.shardwise {
  exports io.shardwise;
}
