"""Jedis's ShardedJedis."""

import re
from collections.abc import Iterable

from ..hashes import md5_words, murmur_64a
from ..ketama import MirroredRing
from ..model import Node, Topology
from ..options import Choice

# In Java, a dot matches no end of a line.
KEY_TAG = re.compile("\\{([^\n\r\x85\u2028\u2029]+?)\\}")


class Jedis(MirroredRing):
    name = "jedis"
    fields = MirroredRing.fields | {"hash_tags"}
    options = {
        "hash": Choice(("murmur", "md5")),
        "shard_names": Choice(("none", "since_2.10", "before_2.10")),
    }
    takes_weight_0 = True

    def __init__(self, topology: Topology) -> None:
        self.hash_bits = 32 if topology.options["hash"] == "md5" else 64
        super().__init__(topology)

    def rank(self, shard: int) -> object:
        return -shard

    def positions(self, node: Node) -> Iterable[int]:
        start = {
            "none": f"SHARD-{self.topology.nodes.index(node)}-NODE-",
            "since_2.10": f"{node.name}*",
            "before_2.10": f"{node.name}*{int(node.weight)}",
        }[self.topology.options["shard_names"]]
        return [self.hash(f"{start}{i}".encode()) for i in range(self.points_by_weight(node))]

    def hashed(self, key: bytes) -> bytes:
        tag = KEY_TAG.search(key.decode(errors="surrogateescape"))
        return tag[1].encode(errors="surrogateescape") if tag and self.topology.hash_tags else key

    def hash(self, key: bytes) -> int:
        return md5_words(key)[0] if self.hash_bits == 32 else murmur_64a(key, 0x1234ABCD)
