"""Flink's keyBy."""

import struct
from collections.abc import Iterable

import mmh3

from ..columns import TYPES, read_column, signed32, typed_hash_code
from ..model import Topology
from ..modulo import Unordered
from ..options import Choice, Count, Options
from ..refusal import refuse


def default_max_parallelism(options: Options) -> int:
    groups = 128
    while groups < min(options["shards"] * 3 // 2, 2**15):
        groups *= 2
    return groups


class Flink(Unordered):
    name = "flink"
    options = {
        "key_type": Choice(TYPES),
        "max_parallelism": Count(default_max_parallelism, most=2**15, always_written=True),
    }
    max_shards = 2**15
    hash_bits = 32

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.groups: int = topology.options["max_parallelism"]
        if self.groups < topology.shard_count:
            refuse("max_parallelism", "key group")

    def hashed(self, key: bytes) -> bytes:
        kind = self.topology.options["key_type"]
        return struct.pack("<I", typed_hash_code(kind, read_column(key, kind)))

    def hash(self, key: bytes) -> int:
        return mmh3.mmh3_32_uintdigest(key)

    def order(self, h: int) -> Iterable[int]:
        group = abs(signed32(h)) % 2**31 % self.groups
        return [group * self.topology.shard_count // self.groups]
