"""What is refused in a shard table, and of one."""

from typing import Any

from reference.rebalance import Rebalance
from reference.refusal import Refusal
from reference.table import TableRouter, any_router

from .builder import Entry, Vectors, as_text, refusal_entry
from .tables import SMALL, WIDE, rows, weighted


def without(field: str) -> Entry:
    return {name: value for name, value in SMALL.items() if name != field}


def second_row(**fields: object) -> Entry:
    return SMALL | {"table": [SMALL["table"][0], SMALL["table"][1] | fields]}


DOCUMENTS = {
    "a table without shards": without("shards"),
    "a table without nodes": without("nodes"),
    "a table on a ring": SMALL | {"algorithm": "ring"},
    "a table that is not a list": SMALL | {"table": {}},
    "a null table": SMALL | {"table": None},
    "an empty table": SMALL | {"table": []},
    "a row that is not an object": SMALL | {"table": ["0-5"]},
    "a row without shards": SMALL | {"table": [{"nodes": ["a"]}]},
    "a row without nodes": SMALL | {"table": [{"shards": "0-5"}]},
    "an unknown field in a row": second_row(owners=["a"]),
    "a shard in no row": second_row(shards="2,4"),
    "a shard in two rows": second_row(shards="2-5"),
    "a shard twice in a row": second_row(shards="2-4,3"),
    "a range backwards": second_row(shards="4-2"),
    "a range past the count": second_row(shards="2-4,6-7"),
    "a range past 64 bits": second_row(shards="2-99999999999999999999"),
    "no shards in a row": second_row(shards=""),
    "an open range": second_row(shards="2-"),
    "a signed shard": second_row(shards="+2-4"),
    "a list of shards": second_row(shards=[2, 3, 4]),
    "an unknown owner": second_row(nodes=["b", "nobody"]),
    "a repeated owner": second_row(nodes=["b", "c", "b"]),
    "an owner by number": second_row(nodes=[0]),
    "no owners": second_row(nodes=[]),
    "too many owners": second_row(nodes=[*WIDE, "a"]) | {"nodes": [*WIDE, "a", "b"]},
    "too many shards for a table": SMALL | {"shards": 2**31 - 1, "table": rows(a="0-2147483646")},
    "tokens in a table": SMALL | {"nodes": ["a", "b", {"name": "c", "tokens": [1]}]},
    "a table's node down by number": SMALL | {"down": [0]},
}

REQUESTS: dict[str, tuple[Entry, Entry]] = {
    "more replicas than nodes": (SMALL, {"replicas": 4}),
    "more replicas than nodes with weight": (SMALL, {"nodes": weighted(a=1, b=0, c=0)}),
    "no replicas": (SMALL, {"replicas": 0}),
    "too many replicas": (SMALL, {"nodes": [*WIDE, "a"], "replicas": 33}),
    "negative max_moves": (SMALL, {"max_moves": -1}),
    "no nodes": (SMALL, {"nodes": []}),
    "a repeated node": (SMALL, {"nodes": ["a", "b", "a"]}),
    "a negative weight": (SMALL, {"nodes": weighted(a=1, b=1, c=-1)}),
    "a first table without nodes": ({"shards": 6}, {}),
    "a first table of too many shards": ({"shards": 2**20 + 1}, {"nodes": ["a"]}),
    "a first table with shards down": ({"shards": 6, "down": [1]}, {"nodes": ["a"]}),
    "named nodes and no table": ({"nodes": ["a", "b"]}, {"nodes": ["a", "b", "c"]}),
}


def attempt(call: str, topology: Entry, *arguments: Any) -> None:
    router = any_router(as_text(topology))
    if call == "rebalance":
        Rebalance(router, *arguments)
    elif call == "owners" and not isinstance(router, TableRouter):
        raise Refusal("unsupported", "table")
    elif call != "from_json":
        getattr(router, call)(*arguments)


def add(vectors: Vectors) -> None:
    def refuse(note: str, call: str, **given: Any) -> None:
        entry = refusal_entry(note, call, given, lambda: attempt(call, *given.values()))
        vectors.sections["table_refusals"].append(entry)

    for note, topology in DOCUMENTS.items():
        refuse(note, "from_json", topology=topology)
    for note, (topology, request) in REQUESTS.items():
        refuse(note, "rebalance", topology=topology, argument=request)

    down = SMALL | {"down": ["b", "c"]}
    keys = [f"key:{number}" for number in range(20)]
    keys.sort(key=lambda key: not TableRouter(as_text(down)).up(key))
    up, lost = keys[0], keys[-1]
    refuse("every owner down", "node", topology=down, key=lost)
    refuse("every owner down", "node_many", topology=down, keys=[up, up, lost, up, lost])
    refuse("every owner down", "replica_nodes", topology=down, key=lost, count=1)
    refuse("more than are up", "replica_nodes", topology=down, key=up, count=2)
    refuse("more than the row has", "replica_nodes", topology=SMALL, key=up, count=3)
    refuse("no replicas", "replica_nodes", topology=SMALL, key=up, count=0)
    refuse("past the last shard", "owners", topology=SMALL, shard=6)
    refuse("a negative shard", "owners", topology=SMALL, shard=-1)
    refuse("no table", "owners", topology={"nodes": ["a"]}, shard=0)
    refuse("a node that owns shards", "without_nodes", topology=SMALL, argument=["c"])
    refuse("a known name", "with_nodes", topology=SMALL, argument=["a"])
    refuse("an unknown name", "with_down", topology=SMALL, argument=["nobody"])
    refuse("a table's count is fixed", "with_shards", topology=SMALL, argument=7)
    refuse("a key has one shard", "replica_shards", topology=SMALL, key=up, count=2)
    refuse("a key has one shard", "assign", topology=SMALL, keys=[up], max_load=1.25)
