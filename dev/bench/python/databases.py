"""The databases' algorithms, each beside the quickest way that Python has to do the same."""

import random
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from hashlib import md5
from itertools import repeat
from typing import Any, NamedTuple

import mmh3
from cassandra.cmurmur3 import murmur3
from jobs import Job, arrow_keys, byte_keys, integer_keys, text_keys
from shardwise import Router

SHARDS = 12
RANDOM = random.Random(1)
TOKENS = sorted(RANDOM.randrange(-(2**63), 2**63) for _ in range(SHARDS * 16))
# A key past the last token belongs to the first.
OWNERS = [number % SHARDS for number in range(len(TOKENS))] + [0]
RING: list[Any] = [
    {"name": f"node-{node:02}", "tokens": list(map(str, TOKENS[node::SHARDS]))}
    for node in range(SHARDS)
]


def cassandra(keys: list[bytes]) -> list[int]:
    """The driver's Murmur3 in C, and its token map's search without the map's objects."""
    return list(map(OWNERS.__getitem__, map(bisect_left, repeat(TOKENS), map(murmur3, keys))))


def elasticsearch(keys: list[str]) -> list[int]:
    murmur = mmh3.hash
    return [murmur(key.encode("utf-16-le")) % 768 // 64 for key in keys]


def spark(keys: list[int]) -> list[int]:
    murmur = mmh3.hash
    return [murmur(key.to_bytes(8, "little", signed=True), 42) % SHARDS for key in keys]


def modulo(keys: list[bytes]) -> list[int]:
    number = int.from_bytes
    return [number(md5(key).digest(), "big") % SHARDS for key in keys]


class Comparison(NamedTuple):
    router: Router
    peer: Callable[[Any], list[int]]
    peer_name: str
    make_keys: Callable[[str], list[Any]]
    keys: str = "emails"


COMPARISONS = {
    "cassandra, 12 nodes x 16 tokens": Comparison(
        Router(RING, algorithm="cassandra"),
        cassandra,
        "cassandra-driver",
        byte_keys,
    ),
    "elasticsearch, 12 shards": Comparison(
        Router(shards=SHARDS, algorithm="elasticsearch"), elasticsearch, "mmh3", text_keys
    ),
    "spark, 12 shards": Comparison(
        Router(shards=SHARDS, algorithm="spark", key_type="int64"),
        spark,
        "mmh3",
        integer_keys,
        "integers",
    ),
    "modulo of MD5, 12 shards": Comparison(
        Router(shards=SHARDS, algorithm="modulo", hash="md5"), modulo, "hashlib", byte_keys
    ),
}


def sides(it: Comparison) -> dict[str, Job]:
    keys, column = partial(it.make_keys, it.keys), partial(arrow_keys, it.make_keys, it.keys)
    ours = it.router.shard_many
    return {"peer": Job(keys, it.peer), "list": Job(keys, ours), "Arrow": Job(column, ours)}


JOBS = {
    f"{name} {side}": job for name, it in COMPARISONS.items() for side, job in sides(it).items()
}


def check_answers() -> None:
    for it in COMPARISONS.values():
        keys = it.make_keys(it.keys)
        assert it.router.shard_many(keys).tolist() == it.peer(keys)
