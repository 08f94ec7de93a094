"""nginx's `hash` directive."""

import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import accumulate

from ..hashes import crc15
from ..ketama import DISTRIBUTION, MirroredRing
from ..model import Node, Topology
from ..options import Count
from ..refusal import refuse


class Nginx(MirroredRing):
    name = "nginx"
    options = {"distribution": DISTRIBUTION, "points": Count(160)}
    takes_down = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        first_at = {point[0]: point for point in reversed(self.points)}
        self.points = sorted(first_at.values())
        if self.is_modula:
            self.hash_bits = None
            if topology.options["points"] != 160:
                refuse("points")

    def label(self, name: str) -> str:
        if self.is_modula:
            return name
        if name[:5].lower() == "unix:":
            return name[5:] + "\0"
        address = re.fullmatch(r"(.*):([0-9]*)", name, re.S)
        return f"{address[1]}\0{address[2]}" if address else name + "\0"

    def positions(self, node: Node) -> Iterator[int]:
        point = 0
        for _ in range(self.points_by_weight(node)):
            point = zlib.crc32(self.label(node.name).encode() + point.to_bytes(4, "little"))
            yield point

    def hash(self, key: bytes) -> int:
        return zlib.crc32(key)

    def order_of_key(self, key: bytes) -> Iterable[int]:
        if not self.is_modula:
            return super().order_of_key(key)
        texts = [key, *(b"%d%b" % (number, key) for number in range(1, 21))]
        return self.then_the_rest(map(self.slot_owner, accumulate(map(crc15, texts))))
