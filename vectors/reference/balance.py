"""The four rules of a rebalance, over the whole graph of shards and nodes.

Many tables meet them, so this module makes none. It judges one, with networkx as the solver.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction

import networkx  # type: ignore[import-untyped]

from .model import Node
from .table import Row

Bounds = dict[str, tuple[int, int]]
Limits = dict[Hashable, tuple[int, int]]
TOLERANCE = Fraction(1, 2**36)


def zone_of(node: Node) -> Hashable:
    return node.zone or ("alone", node.name)


def snapped(load: Fraction) -> Fraction:
    return Fraction(round(load)) if abs(load - round(load)) <= round(load) * TOLERANCE else load


def levels(copies: int, load: Callable[[Fraction], Fraction]) -> tuple[Fraction, Fraction]:
    if load(Fraction(1)) <= copies <= load(Fraction(2)):
        return Fraction(1), Fraction(2)
    low, high = Fraction(0), Fraction(1)
    while load(high) < copies:
        low, high = high, 2 * high
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if load(middle) < copies else (low, middle)
    return high, high


class Cluster:
    def __init__(self, nodes: Sequence[Node], shards: int, replicas: int) -> None:
        self.nodes = [node for node in nodes if node.weight > 0]
        self.shards, self.replicas = shards, replicas
        self.zone = {node.name: zone_of(node) for node in self.nodes}
        total = sum(Fraction(node.weight) for node in self.nodes)
        self.share = {
            node.name: snapped(Fraction(node.weight) * shards * replicas / total)
            for node in self.nodes
        }
        sizes = Counter(self.zone.values())
        dealt = [sum(min(size, turn) for size in sizes.values()) for turn in range(replicas + 1)]
        whole = max(turn for turn, copies in enumerate(dealt) if copies <= replicas)
        begun = min(turn for turn, copies in enumerate(dealt) if copies >= replicas)
        self.limits = {
            zone: (min(size, whole), min(size, max(whole, begun))) for zone, size in sizes.items()
        }

    def is_spread(self, row: Row) -> bool:
        """Rule 1."""
        if len(set(row) & set(self.zone)) != self.replicas or len(row) != self.replicas:
            return False
        counts = Counter(self.zone[name] for name in row)
        return all(least <= counts[zone] <= most for zone, (least, most) in self.limits.items())

    def load(self, name: str, level: Fraction) -> Fraction:
        share, shards = self.share[name], Fraction(self.shards)
        if level <= 1:
            return min(level * share, Fraction(math.floor(share)), shards)
        return min(max((level - 1) * share, Fraction(math.ceil(share))), shards)

    def zone_load(self, zone: Hashable) -> Callable[[Fraction], Fraction]:
        names = [name for name in self.zone if self.zone[name] == zone]
        return lambda level: sum((self.load(name, level) for name in names), Fraction(0))

    def total_load(self, level: Fraction) -> Fraction:
        shards = Fraction(self.shards)
        loads = (
            min(max(self.zone_load(zone)(level), least * shards), most * shards)
            for zone, (least, most) in self.limits.items()
        )
        return sum(loads, Fraction(0))

    def bounds(self) -> tuple[Bounds, Limits]:
        """Rule 2: each node's least and most copies, and each zone's of one shard."""
        low, high = levels(self.shards * self.replicas, self.total_load)
        spans, limits = {}, dict(self.limits)
        for zone, (least, most) in self.limits.items():
            load, spans[zone] = self.zone_load(zone), (low, high)
            if snapped(load(low)) >= most * self.shards:
                spans[zone], limits[zone] = levels(most * self.shards, load), (most, most)
            elif snapped(load(high)) <= least * self.shards:
                spans[zone], limits[zone] = levels(least * self.shards, load), (least, least)
        bounds = {}
        for name, zone in self.zone.items():
            lowest, highest = (snapped(self.load(name, level)) for level in spans[zone])
            bounds[name] = (math.floor(lowest), math.ceil(highest))
        return bounds, limits

    def least_copies(self, old: Sequence[Row]) -> int:
        """Rule 3."""
        return self.cheapest(old, *self.bounds())

    def cheapest(self, old: Sequence[Row], bounds: Bounds, limits: Limits, fine: int = 0) -> int:
        """The fewest new copies. With a `fine`, a load may leave its bounds at that cost a copy."""
        graph = networkx.MultiDiGraph()
        demands: Counter[Hashable] = Counter({"end": self.shards * self.replicas})

        def link(start: Hashable, end: Hashable, least: int, most: int, cost: int = 0) -> None:
            graph.add_edge(start, end, capacity=most - least, weight=cost)
            demands[start] += least
            demands[end] -= least

        for shard, row in enumerate(old):
            demands[shard] -= self.replicas
            for zone, (least, most) in limits.items():
                link(shard, (shard, zone), least, most)
            for name, zone in self.zone.items():
                link((shard, zone), ("node", name), 0, 1, int(name not in row))
        for name, (least, most) in bounds.items():
            link(("node", name), "end", least, most)
            if fine:
                link(("node", name), "end", 0, self.shards, fine)
                link("end", ("node", name), 0, least, fine)
        networkx.set_node_attributes(graph, demands, "demand")
        return int(networkx.min_cost_flow_cost(graph))


def copies_made(old: Sequence[Row], new: Sequence[Row]) -> int:
    return sum(len(set(after) - set(before)) for before, after in zip(old, new, strict=True))


def leads_are_even(rows: Sequence[Row]) -> bool:
    """Rule 4."""
    leads = Counter(row[0] for row in rows)
    due = {name: Fraction(0) for row in rows for name in row}
    for row in rows:
        for name in row:
            due[name] += Fraction(1, len(row))
    return all(-1 < share - leads[name] < 1 for name, share in due.items())
