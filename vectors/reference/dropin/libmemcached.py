"""libmemcached."""

import re
from collections.abc import Iterable

from ..ketama import MirroredRing
from ..model import Node, Topology
from ..options import Choice, Flag


class Libmemcached(MirroredRing):
    name = "libmemcached"
    options = {
        "weighted": Flag(True),
        "hash": Choice(
            ("md5", "one_at_a_time"),
            default=lambda options: "md5" if options["weighted"] else "one_at_a_time",
        ),
    }

    def __init__(self, topology: Topology) -> None:
        self.takes_down = not topology.options["weighted"]
        super().__init__(topology)

    def label(self, name: str) -> str:
        if name.startswith("/") and not re.search(r":[0-9]+\Z", name):
            self.refuse_name(name, ":0")
        return name.removesuffix(":11211")

    def positions(self, node: Node) -> Iterable[int]:
        if self.topology.options["weighted"]:
            return super().positions(node)
        return map(self.hash, self.texts(node, 100))
