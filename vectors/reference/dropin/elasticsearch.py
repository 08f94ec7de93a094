"""OpenSearch's routing, and Elasticsearch's before 9.4."""

from collections.abc import Iterable

import mmh3

from ..columns import read_column, signed32, wrong_type
from ..model import Topology
from ..modulo import Unordered
from ..options import Count, Options
from ..refusal import refuse


def default_routing_shards(options: Options) -> int:
    slots: int = 2 * options["shards"]
    while 2 * slots <= 1024:
        slots *= 2
    return slots


class Elasticsearch(Unordered):
    name = "elasticsearch"
    options = {"routing_shards": Count(default_routing_shards, most=2**31 - 1, always_written=True)}
    max_shards = 2**30 - 1
    hash_bits = 32

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.slots: int = topology.options["routing_shards"]
        if self.slots % topology.shard_count:
            refuse("routing_shards", "multiple")

    def hashed(self, key: bytes) -> bytes:
        if not key:
            raise wrong_type("empty")
        return str(read_column(key, "text")).encode("utf-16-le")

    def hash(self, key: bytes) -> int:
        return mmh3.mmh3_32_uintdigest(key)

    def order(self, h: int) -> Iterable[int]:
        return [signed32(h) % self.slots // (self.slots // self.topology.shard_count)]
