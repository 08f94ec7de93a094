"""uhashring."""

from collections.abc import Iterable
from hashlib import md5

from ..hashes import md5_words
from ..ketama import MirroredRing
from ..model import Node, Topology
from ..options import Choice


class Uhashring(MirroredRing):
    name = "uhashring"
    options = {"hash": Choice(("md5", "ketama"))}
    takes_weight_0 = passes_equal_point = True

    def __init__(self, topology: Topology) -> None:
        self.is_ketama = topology.options["hash"] == "ketama"
        self.takes_down = not self.is_ketama
        self.hash_bits = 32 if self.is_ketama else None
        super().__init__(topology)

    def rank(self, shard: int) -> object:
        return -shard

    def digests(self, weight: float) -> int:
        return 40 * len(self.topology.nodes) * int(weight) // int(self.total)

    def positions(self, node: Node) -> Iterable[int]:
        if self.is_ketama:
            return super().positions(node)
        return map(self.hash, self.texts(node, self.points_by_weight(node)))

    def hash(self, key: bytes) -> int:
        return md5_words(key)[0] if self.is_ketama else int(md5(key).hexdigest(), 16)
