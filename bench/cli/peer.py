"""What `shardwise route --shards 1024` does, as the fastest plain Python loop we could write."""

import sys

from jump import hash as jump_hash
from xxhash import xxh64_intdigest


def main() -> None:
    endings = [b"\t%d\n" % shard for shard in range(1024)]
    source, write = sys.stdin.buffer, sys.stdout.buffer.write
    while block := source.read(1 << 16) + source.readline():
        keys = block.splitlines()
        write(b"".join([key + endings[jump_hash(xxh64_intdigest(key), 1024)] for key in keys]))


if __name__ == "__main__":
    main()
