"""Read a key a line, and print KEY<TAB>SHARD for 1,024 shards."""

import sys

import shardwise

for line in sys.stdin.buffer:
    key = line.removesuffix(b"\n")
    sys.stdout.buffer.write(b"%s\t%d\n" % (key, shardwise.shard(key, 1024)))
