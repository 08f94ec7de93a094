"""libmemcached."""

import re
from collections.abc import Iterable

from ..ketama import DISTRIBUTION, MirroredRing, is_modula
from ..model import Node, Topology
from ..options import Choice, Flag
from ..refusal import refuse

HASHES = "md5 one_at_a_time crc fnv1_32 fnv1a_32 fnv1_64 fnv1a_64 hsieh jenkins murmur murmur3"


class Libmemcached(MirroredRing):
    name = "libmemcached"
    options = {
        "distribution": DISTRIBUTION,
        "weighted": Flag(lambda options: not is_modula(options)),
        "hash": Choice(
            HASHES.split(),
            default=lambda options: "md5" if options["weighted"] else "one_at_a_time",
        ),
    }

    def __init__(self, topology: Topology) -> None:
        weighted, modula = topology.options["weighted"], is_modula(topology.options)
        if weighted and modula:
            refuse("weighted", "modula")
        self.takes_down = not weighted and not modula
        super().__init__(topology)

    def label(self, name: str) -> str:
        if self.is_modula:
            return name
        if name.startswith("/") and not re.search(r":[0-9]+\Z", name):
            self.refuse_name(name, ":0")
        return name.removesuffix(":11211")

    def positions(self, node: Node) -> Iterable[int]:
        if self.topology.options["weighted"]:
            return super().positions(node)
        return map(self.hash, self.texts(node, 100))
