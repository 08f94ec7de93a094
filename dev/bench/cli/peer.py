"""What `shardwise route --shards 1024` does, as a `plain` or a `tuned` Python loop."""

import sys

from jump import hash as jump_hash
from xxhash import xxh64_intdigest


def plain() -> None:
    """A line at a time, as a script is usually written."""
    write = sys.stdout.buffer.write
    for line in sys.stdin.buffer:
        key = line.rstrip(b"\n")
        write(b"%s\t%d\n" % (key, jump_hash(xxh64_intdigest(key), 1024)))


def tuned() -> None:
    """A block at a time, with each shard's text prepared."""
    endings = [b"\t%d\n" % shard for shard in range(1024)]
    source, write = sys.stdin.buffer, sys.stdout.buffer.write
    while block := source.read(1 << 16) + source.readline():
        keys = block.splitlines()
        write(b"".join([key + endings[jump_hash(xxh64_intdigest(key), 1024)] for key in keys]))


if __name__ == "__main__":
    {"plain": plain, "tuned": tuned}[sys.argv[1]]()
