"""What `rebalance` refuses, and whether a table is a right answer to it."""

import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .balance import Cluster, copies_made, leads_are_even
from .canonical import write_node
from .model import Node
from .parse import MAX_OWNERS, check_fields, load
from .refusal import Refusal, refuse
from .router import Router
from .table import Row, TableRouter, check_table_size, read_machines
from .values import whole


def require(holds: bool, rule: str) -> None:
    if not holds:
        raise AssertionError(f"the table breaks this: {rule}")


class Rebalance:
    def __init__(self, router: Router | TableRouter, request: dict[str, Any]) -> None:
        request = load(json.dumps(request))
        check_fields(request, {"nodes", "replicas", "max_moves"})
        self.router, self.request = router, request
        count = router.topology.shard_count
        self.known: tuple[Node, ...] = ()
        self.old: list[Row] = [()] * count
        if isinstance(router, TableRouter):
            self.known, self.old = router.nodes, router.rows
        elif router.names:
            raise Refusal("unsupported", "rebalance", "shards")
        elif router.topology.down:
            refuse("down")
        elif "nodes" not in request:
            refuse("nodes")
        else:
            check_table_size(count)
        self.listed = self.known
        if "nodes" in request:
            known = {node.name: replace(node, weight=node.weight or 1) for node in self.known}
            given = zip(read_machines(request), request["nodes"], strict=True)
            self.listed = tuple(
                known.get(entry, node) if isinstance(entry, str) else node for node, entry in given
            )
        self.max_moves = whole(request.get("max_moves", 2**32))
        if self.max_moves is None or self.max_moves < 0:
            refuse("max_moves")
        replicas = whole(request.get("replicas", max(1, *map(len, self.old))))
        if replicas is None or replicas < 1:
            raise Refusal("invalid_replica_count", "replicas")
        if replicas > MAX_OWNERS:
            raise Refusal("limit_exceeded", "replicas", MAX_OWNERS)
        if replicas > sum(node.weight > 0 for node in self.listed):
            raise Refusal("invalid_replica_count", "replicas", "weight")
        self.down = router.down if isinstance(router, TableRouter) else []
        limited = self.with_limited_shares(count * replicas)
        if replicas > sum(node.weight > 0 for node in limited):
            raise Refusal("invalid_replica_count", "replicas", "down")
        self.cluster = Cluster(limited, count, replicas)

    def with_limited_shares(self, copies: int) -> list[Node]:
        """The nodes, with weights that give none that is down a share above what it holds."""
        held = Counter(name for row in self.old for name in row)
        free = list(self.listed)
        while True:
            left = copies - sum(held[node.name] for node in self.listed if node not in free)
            per_copy = sum(Fraction(node.weight) for node in free) / left
            short = [n for n in free if n.name in self.down and held[n.name] * per_copy < n.weight]
            if not short:
                break
            free = [node for node in free if node not in short]
        return [
            node if node in free else replace(node, weight=float(held[node.name] * per_copy))
            for node in self.listed
        ]

    def result(self, table: list[dict[str, Any]]) -> TableRouter:
        """The router that has `table`, if that meets every rule."""
        owners = {name for row in table for name in row["nodes"]}
        if "nodes" in self.request:
            staying = {node.name for node in self.listed}
            leaving = [node for node in self.known if node.name in owners - staying]
            nodes = [*self.listed, *(replace(node, weight=0) for node in leaving)]
        else:
            emptied = {name for row in self.old for name in row} - owners
            nodes = [node for node in self.known if node.weight or node.name not in emptied]
        fields = json.loads(self.router.canonical)
        fields["down"] = [node.name for node in nodes if node.name in fields.get("down", [])]
        fields |= {"nodes": [json.loads(write_node(node)) for node in nodes], "table": table}
        router = TableRouter(json.dumps(fields))
        self.judge(router.rows)
        return router

    def judge(self, new: list[Row]) -> None:
        cluster, old = self.cluster, self.old
        least, made = cluster.least_copies(old), copies_made(old, new)
        require(leads_are_even(new), "rule 4")
        for before, after in zip(old, new, strict=True):
            require(set(after) & set(self.down) <= set(before), "a node that is down gains nothing")
        if old[0] and self.max_moves is not None and self.max_moves < least:
            require(made == self.max_moves, "a step makes max_moves copies")
            require(made + cluster.least_copies(new) == least, "a step wastes no copy")
            for before, after in zip(old, new, strict=True):
                require(cluster.is_spread(after) or not cluster.is_spread(before), "rule 1")
                require(min(len(before), cluster.replicas) <= len(after), "no replica is lost")
            return
        require(all(map(cluster.is_spread, new)), "rule 1")
        loads = Counter(name for row in new for name in row)
        bounds, _ = cluster.bounds()
        require(all(low <= loads[name] <= high for name, (low, high) in bounds.items()), "rule 2")
        require(made == least, "rule 3")
        if least == 0 and all(map(cluster.is_spread, old)) and leads_are_even(old):
            require(new == old, "a balanced table comes back unchanged")
