"""Shard tables: lookups, changes and rebalances."""

import json
from pathlib import Path
from typing import Any

from reference.rebalance import Rebalance
from reference.table import TableRouter, any_router

from .builder import Document, Entry, Vectors, as_text, router_entry

# The tables that the command chose, by note. record_tables.py writes it.
CHOSEN = Path(__file__).with_name("chosen_tables.json")


def rows(**owners: str) -> list[Entry]:
    """Rows from owners with one-letter names: `ab="0-1"`."""
    return [{"shards": shards, "nodes": list(names)} for names, shards in owners.items()]


def zoned(**zones: str) -> list[Entry]:
    return [{"name": name, "zone": zone} for zone, names in zones.items() for name in names]


def weighted(**weights: float) -> list[Entry]:
    return [{"name": name, "weight": weight} for name, weight in weights.items()]


SMALL: Entry = {
    "algorithm": "jump",
    "shards": 6,
    "nodes": [{"name": "a", "zone": "east"}, {"name": "b", "zone": "west", "weight": 2}, "c"],
    "table": rows(ab="0-1,5", bc="2-4"),
}
WIDE = [f"n{number}" for number in range(32)]

# Each list of requests is made in turn, starting from the topology.
REBALANCES: dict[str, tuple[Entry, list[Entry]]] = {
    "one replica": (
        {"shards": 100},
        [{"nodes": list("abc")}, {"nodes": list("abcd")}, {"nodes": list("acd")}, {}],
    ),
    "replicas": (
        {"shards": 48},
        [
            {"nodes": list("abc"), "replicas": 2},
            {"nodes": [*"abd", *weighted(e=2)]},
            {"replicas": 3},
            {"replicas": 1},
        ],
    ),
    "zones": (
        {"algorithm": "kafka", "shards": 24},
        [
            {"nodes": zoned(x="ab", y="cd", z="ef"), "replicas": 3},
            {"nodes": zoned(x="abg", y="cd", z="ef")},
            {"nodes": [*zoned(x="abg", y="cd", z="ef"), "h"]},
            {"nodes": zoned(x="abg", y="c")},
        ],
    ),
    "weights": (
        {"algorithm": "jumpback", "shards": 30, "hash_tags": True},
        [
            {"nodes": weighted(a=0.1, b=0.2, c=0.3), "replicas": 2},
            {"nodes": weighted(a=1, b=1, c=100, d=0.5, e=0)},
        ],
    ),
    "steps": (
        {"shards": 12, "nodes": list("abc"), "table": rows(ab="0-3", bc="4-7", ca="8-11")},
        [
            {"nodes": list("abde"), "max_moves": 5},
            {"max_moves": 0},
            {"max_moves": 5},
            {"max_moves": 5},
        ],
    ),
    "a node that is down": (SMALL | {"down": ["a", "c"]}, [{}, {"nodes": list("abd")}]),
    "nodes that are down gain nothing": (
        {
            "shards": 24,
            "nodes": list("abcde"),
            "table": rows(ab="0-3", bc="4-13", cd="14-19", db="20-23"),
            "down": ["a", "e"],
        },
        [{}, {"nodes": list("abcef")}],
    ),
    "a bare name keeps its fields": (
        {"shards": 8},
        [
            {"nodes": [*zoned(x="ab", y="c"), {"name": "d", "address": "db-4", "weight": 2}]},
            {"nodes": list("abcde"), "replicas": 2},
            {"nodes": ["a", {"name": "b", "weight": 1}, "d"], "max_moves": 1},
            {"nodes": list("abcd")},
        ],
    ),
}


def add_router(vectors: Vectors, note: str, topology: Document) -> list[Entry]:
    """Adds a topology with its lookups, and returns its list of checks."""
    router, checks = any_router(as_text(topology)), list[Entry]()
    vectors.sections["tables"].append(router_entry(note, topology, router, checks))

    def each(call: str, keys: str, answer: Any, **more: object) -> None:
        expect = [answer(key) for key in vectors.key_lists[keys]]
        checks.append({"call": call, "keys": keys, **more, "expect": expect})

    each("shard", "few", router.shard)
    if isinstance(router, TableRouter):
        each("node", "mixed", lambda key: next(iter(router.up(key)), None))
        each("explain", "explained", router.explain)
        if count := min(len(router.up(key)) for key in vectors.key_lists["few"]):
            each("replica_nodes", "few", lambda key: router.replica_nodes(key, count), count=count)
        shards = sorted({0, len(router.rows) // 2, len(router.rows) - 1})
        expect = [router.owners(shard) for shard in shards]
        checks.append({"call": "owners", "shards": shards, "expect": expect})
    return checks


def add_lookups(vectors: Vectors) -> None:
    spare = SMALL | {"nodes": [*SMALL["nodes"], "d"], "down": ["d", "a"]}
    slots = rows(ad="0-5460", be="5461-10922", c="10923-16383")
    addressed = [{"name": name, "address": f"{name}.test:6379"} for name in "edcba"]
    topologies = {
        "a table": SMALL,
        "an owner down": spare,
        "a row down": SMALL | {"down": ["b", "c"]},
        "every node down": SMALL | {"down": list("abc")},
        "an owner of weight 0": SMALL | {"nodes": weighted(a=0, b=0, c=1)},
        "rows to merge and sort": SMALL
        | {"table": [*rows(bc="4, 3 - 3", ab="5,01"), *rows(ba="2-2", ab="0")]},
        "the default algorithm": {"table": rows(a="0"), "nodes": ["a"], "shards": 1},
        "permutation": SMALL | {"algorithm": "permutation", "hash_tags": True},
        "guava": SMALL | {"algorithm": "guava", "add_prefix": "app:"},
        "kafka": SMALL | {"algorithm": "kafka", "down": ["b"]},
        "redis-cluster": {"algorithm": "redis-cluster", "shards": 16384}
        | {"nodes": addressed, "table": slots, "down": ["a"]},
        "the most shards": {"shards": 2**20, "nodes": ["a", "b"]}
        | {"table": rows(a="0-99999", ba="100000-1048575")},
        "the most owners": {"shards": 1, "nodes": WIDE, "table": [{"shards": "0", "nodes": WIDE}]},
    }
    checks = {note: add_router(vectors, note, topology) for note, topology in topologies.items()}
    changes = {
        "with_nodes": ["A", {"name": "é\n", "weight": 3, "zone": "east"}],
        "without_nodes": ["d"],
        "with_down": ["c", "b"],
    }
    for call, argument in changes.items():
        expect = getattr(TableRouter(as_text(spare)), call)(argument).canonical
        checks["an owner down"].append({"call": call, "argument": argument, "expect": expect})


def add_rebalances(vectors: Vectors) -> None:
    chosen = json.loads(CHOSEN.read_bytes())
    for note, (topology, requests) in REBALANCES.items():
        text = as_text(topology)
        for number, request in enumerate(requests, 1):
            checks = add_router(vectors, f"{note} {number}", text)
            rebalance = Rebalance(any_router(text), request)
            text = rebalance.result(chosen[f"{note} {number}"]).canonical
            checks.append({"call": "rebalance", "argument": request, "expect": text})


def add(vectors: Vectors) -> None:
    add_lookups(vectors)
    add_rebalances(vectors)
