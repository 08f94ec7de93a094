"""The real systems that Shardwise mirrors, each as a function from a case's keys to shards."""
