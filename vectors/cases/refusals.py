"""Calls that every language must refuse with the same error."""

import math

from .builder import Vectors

BAD_KEYS: dict[str, object] = {
    "a lone high surrogate": "\ud83d",
    "a lone low surrogate": "\ude02",
    "a high surrogate before a letter": "a\ud83db",
    "a surrogate pair in the wrong order": "\ude02\ud83d",
    "a lone surrogate beside U+FFFD": "\ufffd\ud800",
    "a lone surrogate that ends a long key": "a" * 300 + "\ud83d",
    "an integer past 2^64-1": 2**64,
    "an integer below -2^63": -(2**63) - 1,
    "an integer past 128 bits": 2**128 + 5,
    "a float": 1.5,
    "a boolean": True,
    "null": None,
    "an object": object(),
}
BAD_COUNTS = [0, -1, 2**31, 2**32, 2**32 + 5, 1.5, math.nan, math.inf]
BAD_HASHES = [2**64, -(2**63) - 1, 2**128 + 5]
COUNT = {"shards": 4}
PAIR = {"nodes": ["alpha", "beta"]}


def add_values(vectors: Vectors) -> None:
    for note, key in BAD_KEYS.items():
        vectors.refuse(note, "xxh64", key=key)
        vectors.refuse(note, "shard", key=key, shards=1024)
        vectors.refuse(note, "shard_many", keys=["a", "b", key, "d"], shards=1024)
    for key in ("\ud83d", 2**64, 1.5, None):
        vectors.refuse("a bad key", "node", topology=PAIR, key=key)
        vectors.refuse("a bad key", "replica_shards", topology=PAIR, key=key, count=1)
        vectors.refuse("a bad key", "assign", topology=PAIR, keys=["a", key], max_load=1.25)
    halves = ["a\ud83d", "\ude02b"]
    vectors.refuse("a pair split over two keys", "shard_many", keys=halves, shards=8)
    vectors.refuse("a late bad key", "shard_many", keys=[*"k" * 70, "\ud83d"], shards=8)

    for count in BAD_COUNTS:
        vectors.refuse("a bad count", "shard", key="a", shards=count)
        vectors.refuse("a bad count", "shard_many", keys=["a"], shards=count)
        vectors.refuse("a bad count", "jump", hash=1, shards=count)
        if math.isfinite(count):
            vectors.refuse("a bad count", "from_json", topology={"shards": count})
            vectors.refuse("a bad count", "with_shards", topology=COUNT, argument=count)
    vectors.refuse("a bad count with no keys", "shard_many", keys=[], shards=0)
    for value in BAD_HASHES:
        vectors.refuse("a hash too wide", "jump", hash=value, shards=8)
        vectors.refuse("a hash too wide", "shard_of_hash", topology=COUNT, hash=value)


def add_lookups(vectors: Vectors) -> None:
    vectors.refuse("a count has no names", "node", topology=COUNT, key="a")
    for count in (0, -1, 3, 1.5):
        vectors.refuse(
            "replicas of two nodes", "replica_shards", topology=PAIR, key="a", count=count
        )
    for note, topology in {
        "a node that is down is no replica": PAIR | {"down": ["beta"]},
        "a node of weight 0 is no replica": {"nodes": ["a", {"name": "b", "weight": 0}]},
    }.items():
        vectors.refuse(note, "replica_shards", topology=topology, key="a", count=2)
    for shards, count in ((2**24, 100_001), (2**24 + 1, 33)):
        large = {"shards": shards}
        vectors.refuse("too many replicas", "replica_shards", topology=large, key="a", count=count)
    for max_load in (0.9, 0, -1, math.nan, math.inf):
        vectors.refuse("a bad max_load", "assign", topology=PAIR, keys=["a"], max_load=max_load)


def add_changes(vectors: Vectors) -> None:
    ring = PAIR | {"algorithm": "ring"}
    numbered = PAIR | {"algorithm": "jump"}
    changes: list[tuple[str, str, object, object]] = [
        ("a count takes no names", "with_nodes", COUNT, ["a"]),
        ("a name that is there", "with_nodes", ring, ["beta"]),
        ("a name given twice", "with_nodes", PAIR, ["gamma", "gamma"]),
        ("an empty name", "with_nodes", PAIR, [""]),
        ("a negative weight", "with_nodes", PAIR, [{"name": "c", "weight": -1}]),
        ("a weight for jump", "with_nodes", numbered, [{"name": "c", "weight": 2}]),
        ("too many points", "with_nodes", ring, [{"name": "c", "weight": 131071}]),
        ("a count has no names", "without_nodes", COUNT, ["a"]),
        ("every node", "without_nodes", PAIR, ["alpha", "beta"]),
        ("the last live node", "without_nodes", ring | {"down": ["beta"]}, ["alpha"]),
        ("names take no count", "with_shards", numbered, 3),
        ("too many for permutation", "with_shards", COUNT | {"algorithm": "permutation"}, 65536),
        ("only shards that are down", "with_shards", COUNT | {"down": [0, 1]}, 2),
        ("every node", "with_down", ring, ["alpha", "beta"]),
        ("every shard", "with_down", COUNT, [0, 1, 2, 3]),
        ("past the last shard", "with_down", COUNT, [4]),
        ("a name in a count", "with_down", COUNT, ["alpha"]),
        ("a name given twice", "with_down", PAIR, ["beta", "beta"]),
    ]
    for algorithm in ("jump", "jumpback", "permutation"):
        changes.append(
            ("not the last node", "without_nodes", PAIR | {"algorithm": algorithm}, ["alpha"])
        )
    for note, call, topology, argument in changes:
        vectors.refuse(note, call, topology=topology, argument=argument)
    for call in ("without_nodes", "with_down"):
        vectors.refuse("a misspelt name", call, ["alpha"], topology=PAIR, argument=["alpah"])


def add(vectors: Vectors) -> None:
    add_values(vectors)
    add_lookups(vectors)
    add_changes(vectors)
