"""Envoy's RING_HASH and MAGLEV load balancers."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import count

from xxhash import xxh64_intdigest as xxh64

from ..hashes import murmur_64a
from ..model import Placement, Topology
from ..options import Choice, Count
from ..refusal import Refusal, refuse

MAX_RING_SIZE = 2**23
MURMUR_SEED = 0xC70F6907


class Envoy(Placement):
    fields = frozenset({"nodes", "weight", "zone", "down"})
    loses_any_node = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        if topology.down:
            refuse("down", self.name, "without_nodes")
        for node in topology.nodes:
            if node.weight % 1 or node.weight == 0:
                refuse("weight", self.name, node.name)
        total = sum(int(node.weight) for node in topology.nodes)
        if total >= 2**31:
            raise Refusal("limit_exceeded", "weight")
        self.shares = [node.weight / total for node in topology.nodes]
        self.names = [node.name.encode() for node in topology.nodes]
        self.owners = self.build()

    def build(self) -> list[int]:
        """The owner of each point or slot."""
        raise NotImplementedError

    def start(self, h: int) -> int:
        raise NotImplementedError

    def unreachable(self) -> set[int]:
        return set(range(self.topology.shard_count)) - set(self.owners)

    def order(self, h: int) -> Iterator[int]:
        start = self.start(h)
        for step in range(len(self.owners)):
            yield self.owners[(start + step) % len(self.owners)]


class EnvoyRing(Envoy):
    name = "envoy-ring"
    options = {
        "hash": Choice(("xx_hash", "murmur_hash_2")),
        "minimum_ring_size": Count(1024, most=MAX_RING_SIZE),
        "maximum_ring_size": Count(MAX_RING_SIZE, most=MAX_RING_SIZE),
    }

    def build(self) -> list[int]:
        options = self.topology.options
        minimum, maximum = options["minimum_ring_size"], options["maximum_ring_size"]
        if minimum > maximum:
            refuse("minimum_ring_size", "maximum_ring_size")
        least = min(self.shares)
        scale = min(math.ceil(least * minimum) / least, maximum)
        points: list[tuple[int, int]] = []
        target = 0.0
        for shard, name in enumerate(self.names):
            target += scale * self.shares[shard]
            for i in range(math.ceil(target) - len(points)):
                label = b"%b_%d" % (name, i)
                is_murmur = options["hash"] == "murmur_hash_2"
                position = murmur_64a(label, MURMUR_SEED) if is_murmur else xxh64(label)
                points.append((position, shard))
        points.sort()
        self.positions = [position for position, _ in points]
        return [shard for _, shard in points]

    def start(self, h: int) -> int:
        return bisect_left(self.positions, h)


class EnvoyMaglev(Envoy):
    name = "envoy-maglev"
    options = {"table_size": Count(65537, least=2, most=5_000_011)}

    def build(self) -> list[int]:
        size = self.topology.options["table_size"]
        if any(size % divisor == 0 for divisor in range(2, math.isqrt(size) + 1)):
            refuse("table_size", "prime", size)
        slots = [count(xxh64(name) % size, xxh64(name, 1) % (size - 1) + 1) for name in self.names]
        by_name = sorted(range(len(self.names)), key=self.names.__getitem__)
        greatest, targets = max(self.shares), [0.0] * len(by_name)
        table: dict[int, int] = {}
        turn = 0
        while len(table) < size:
            turn += 1
            for shard in by_name:
                if len(table) < size and turn * self.shares[shard] >= targets[shard]:
                    targets[shard] += greatest
                    table[next(s % size for s in slots[shard] if s % size not in table)] = shard
        return [table[slot] for slot in range(size)]

    def start(self, h: int) -> int:
        return h % len(self.owners)
