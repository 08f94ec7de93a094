"""go-redis's Ring."""

from collections.abc import Iterable

from xxhash import xxh64_intdigest as xxh64

from ..model import Placement, Topology
from ..native import MASK
from ..refusal import refuse


class GoRedis(Placement):
    name = "go-redis"
    fields = frozenset({"nodes", "zone", "down", "hash_tags"})
    default_hash_tags = loses_any_node = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        if not topology.hash_tags:
            refuse("hash_tags", self.name)

    def order(self, h: int) -> Iterable[int]:
        def score(shard: int) -> int:
            x = h ^ xxh64(self.topology.nodes[shard].name.encode())
            x ^= x >> 12
            x ^= x << 25 & MASK
            return (x ^ x >> 27) * 2685821657736338717 & MASK

        return sorted(range(self.topology.shard_count), key=score, reverse=True)
