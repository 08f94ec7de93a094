"""What the systems with a list of servers share: their checks, and the modula distribution."""

from collections.abc import Iterable, Iterator
from typing import NoReturn

from .model import Placement, Topology
from .refusal import Refusal


class Servers(Placement):
    """A hash modulo the servers' weights. A subclass changes what its system does differently."""

    fields = frozenset({"nodes", "weight", "zone", "down"})
    loses_any_node = True
    hash_bits: int | None = 32
    whole_weights = True
    takes_weight_0 = False
    takes_down = False

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.total = 0.0
        for node in topology.nodes:  # not sum(), which compensates for rounding from Python 3.12
            self.total += node.weight
        self.check()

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

    def refuse_name(self, name: str, *words: str) -> NoReturn:
        raise Refusal("invalid_topology", self.name, name, *words)

    def label(self, name: str) -> str:
        return name

    def lineup(self) -> list[int]:
        """The shards in the order in which they take their slots."""
        return list(range(self.topology.shard_count))

    def slot_owner(self, h: int) -> int:
        slot = h % self.total
        for shard in self.lineup():
            slot -= self.topology.nodes[shard].weight
            if slot < 0:
                break
        return shard

    def then_the_rest(self, tries: Iterable[int]) -> Iterator[int]:
        """The tries, and then the lineup from the last of them, wrapping around."""
        for shard in tries:
            yield shard
        lineup = self.lineup()
        at = lineup.index(shard)
        yield from lineup[at:] + lineup[:at]

    def order(self, h: int) -> Iterator[int]:
        return self.then_the_rest([self.slot_owner(h)])
