"""What the mirrored rings share."""

import math
import struct
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from .hashes import KEY_HASHES, md5_words
from .model import Node, Placement, Topology
from .native import MAX_POINTS
from .refusal import Refusal


def single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


class MirroredRing(Placement):
    """The ketama ring. A subclass changes what its system does differently."""

    fields = frozenset({"nodes", "weight", "zone", "down"})
    loses_any_node = True
    hash_bits: int | None = 32
    whole_weights = True
    takes_weight_0 = False
    takes_down = False
    passes_equal_point = False

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        nodes = topology.nodes
        self.total = 0.0
        for node in nodes:  # not sum(), which compensates for rounding from Python 3.12
            self.total += node.weight
        self.check()
        self.points = sorted(
            (position, self.rank(shard), shard)
            for shard, node in enumerate(nodes)
            for position in self.positions(node)
        )

    def check(self) -> None:
        topology = self.topology
        if topology.down and not self.takes_down:
            raise Refusal("invalid_topology", "down", self.name, "without_nodes")
        has_weights = topology.options.get("weighted", True)
        labels = set()
        for node in topology.nodes:
            if node.weight != 1 and not has_weights:
                raise Refusal("invalid_topology", "weight", "weighted", node.name)
            fractional = self.whole_weights and node.weight % 1
            if fractional or node.weight == 0 and not self.takes_weight_0:
                raise Refusal("invalid_topology", "weight", self.name, node.name)
            if self.label(node.name) in labels:
                raise Refusal("invalid_topology", "same server", node.name)
            labels.add(self.label(node.name))
        if self.total >= 2**31:
            raise Refusal("limit_exceeded", "weight")

    def refuse_name(self, name: str, *words: str) -> None:
        raise Refusal("invalid_topology", self.name, name, *words)

    def label(self, name: str) -> str:
        return name

    def rank(self, shard: int) -> object:
        """Of equal points, the least rank's comes first."""
        return shard

    def digests(self, weight: float) -> int:
        share = single(single(weight) / single(self.total))
        return math.floor(single(single(share * 160) / 4 * len(self.topology.nodes)))

    def texts(self, node: Node, count: int) -> list[bytes]:
        return [f"{self.label(node.name)}-{i}".encode() for i in range(count)]

    def positions(self, node: Node) -> Iterable[int]:
        texts = self.texts(node, self.digests(node.weight))
        return [word for text in texts for word in md5_words(text)]

    def points_by_weight(self, node: Node) -> int:
        if 160 * self.total > MAX_POINTS:
            raise Refusal("limit_exceeded", "points")
        return 160 * int(node.weight)

    def unreachable(self) -> set[int]:
        return set(range(self.topology.shard_count)) - {shard for _, _, shard in self.points}

    def hash(self, key: bytes) -> int:
        return KEY_HASHES[self.topology.options.get("hash", "md5")](key)

    def order(self, h: int) -> Iterator[int]:
        start = bisect_left(self.points, (h + self.passes_equal_point,))
        for step in range(len(self.points)):
            yield self.points[(start + step) % len(self.points)][2]
