"""npm's hashring."""

import math

from ..ketama import MirroredRing


class NodeHashring(MirroredRing):
    name = "node-hashring"
    whole_weights = False

    def digests(self, weight: float) -> int:
        return math.floor(weight / self.total * 40 * len(self.topology.nodes))
