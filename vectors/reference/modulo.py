"""What the systems that number their shards share."""

from collections.abc import Iterable

from .model import Placement


class Unordered(Placement):
    """A system that gives a key one shard, and no second choice."""

    fields = frozenset({"shards", "nodes"})
    has_order = False

    def order(self, h: int) -> Iterable[int]:
        return [h % self.topology.shard_count]
