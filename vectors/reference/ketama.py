"""What the mirrored rings share."""

import math
import struct
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from .hashes import KEY_HASHES, md5_words
from .model import Node, Topology
from .native import MAX_POINTS
from .options import Choice, Options
from .refusal import Refusal
from .servers import Servers

DISTRIBUTION = Choice(("ketama", "modula"))


def is_modula(options: Options) -> bool:
    return options.get("distribution") == "modula"


def single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


class MirroredRing(Servers):
    """The ketama ring, unless `distribution` is modula."""

    passes_equal_point = False

    def __init__(self, topology: Topology) -> None:
        self.is_modula = is_modula(topology.options)
        super().__init__(topology)
        self.points = sorted(
            (position, self.rank(shard), shard)
            for shard, node in enumerate(topology.nodes)
            for position in ([] if self.is_modula else self.positions(node))
        )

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
        points = int(self.topology.options.get("points", 160))
        if points * self.total > MAX_POINTS:
            raise Refusal("limit_exceeded", "points")
        return points * int(node.weight)

    def unreachable(self) -> set[int]:
        if self.is_modula:
            return set()
        return set(range(self.topology.shard_count)) - {shard for _, _, shard in self.points}

    def hash(self, key: bytes) -> int:
        return KEY_HASHES[self.topology.options.get("hash", "md5")](key)

    def order(self, h: int) -> Iterator[int]:
        if self.is_modula:
            return super().order(h)
        start, count = bisect_left(self.points, (h + self.passes_equal_point,)), len(self.points)
        return (self.points[(start + step) % count][2] for step in range(count))
