"""What `rebalance` refuses, and whether a table is a right answer to it."""

import json
from collections import Counter
from dataclasses import replace
from typing import Any

from .balance import Cluster, copies_made, leads_are_even
from .canonical import write_node
from .model import Node
from .parse import check_fields, load
from .refusal import Refusal, refuse
from .router import Router
from .table import MAX_OWNERS, Row, TableRouter, check_table_size, read_machines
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
        self.listed = read_machines(request) if "nodes" in request else self.known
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
        self.cluster = Cluster(self.listed, count, replicas)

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
