"""The drop-in algorithms that are not rings, written from docs/drop-in-spec.md."""

from binascii import crc_hqx
from collections.abc import Iterable
from contextlib import suppress

import mmh3

from .dropin_rings import WORD
from .model import Placement, Refusal, Topology
from .native import MASK


def low_bytes(text: bytes) -> bytes:
    with suppress(UnicodeDecodeError):
        return bytes(ord(char) & 0xFF for char in text.decode())
    return text


class Pymemcache(Placement):
    name = "pymemcache"
    fields = frozenset({"nodes", "zone", "down"})
    loses_any_node = True
    hash_bits = None

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.names = [node.name for node in topology.nodes]
        for name in self.names:
            if name.startswith(("[", "unix:/")):
                raise Refusal("invalid_topology", self.name, name)

    def order_of_key(self, key: bytes) -> Iterable[int]:
        def rank(shard: int) -> tuple[int, str]:
            name = self.names[shard]
            return mmh3.mmh3_32_uintdigest(low_bytes(name.encode()) + b"-" + low_bytes(key)), name

        return sorted(range(len(self.names)), key=rank, reverse=True)


class Unordered(Placement):
    """A system that gives a key one shard, and no second choice."""

    fields = frozenset({"shards", "nodes"})
    has_order = False

    def order(self, h: int) -> Iterable[int]:
        return [h % self.topology.shard_count]


class RedisCluster(Unordered):
    name = "redis-cluster"
    fields = frozenset({"shards", "hash_tags"})
    default_hash_tags = True
    hash_bits = 16

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        if topology.shard_count != 16384:
            raise Refusal("invalid_shard_count", "shards", self.name, 16384)
        if not topology.hash_tags:
            raise Refusal("invalid_topology", "hash_tags", self.name)

    def hash(self, key: bytes) -> int:
        return crc_hqx(key, 0)


class Kafka(Unordered):
    name = "kafka"
    hash_bits = 32

    def hash(self, key: bytes) -> int:
        m = 0x5BD1E995
        h = 0x9747B28C ^ len(key)
        for at in range(0, len(key), 4):
            k = int.from_bytes(key[at : at + 4], "little")
            if at + 4 <= len(key):
                k = k * m & WORD
                h = (h * m ^ (k ^ k >> 24) * m) & WORD
            else:
                h = (h ^ k) * m & WORD
        h = (h ^ h >> 13) * m & WORD
        return h ^ h >> 15

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF)


class Guava(Unordered):
    name = "guava"

    def hash(self, key: bytes) -> int:
        return int.from_bytes(mmh3.mmh3_x64_128_digest(key)[:8], "little")

    def order(self, h: int) -> Iterable[int]:
        b = 0
        while True:
            h = (h * 2862933555777941757 + 1) & MASK
            r = (h >> 33) + 1
            landing = int((b + 1) / (r / 2**31))
            if r == 2**31 or landing >= self.topology.shard_count:
                return [b]
            b = landing


ALGORITHMS: list[type[Placement]] = [Pymemcache, RedisCluster, Kafka, Guava]
