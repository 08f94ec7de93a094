"""The loops that are timed: Shardwise's and its peers', on the sets of dev/bench/keys.py."""

import os
from array import array
from collections.abc import Callable
from functools import cache, partial
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import jump
import shardwise
import uhashring
import xxhash

KEY_COUNT = 1_000_000
SHARDS = 1024
TEXT_SETS = ["users", "uuids", "emails", "paths"]
NODES = [f"10.0.0.{number}:11211" for number in range(1, 51)]

# Every function is looked up once, outside its loop, on both sides.
shard, peer_jump, peer_hash = shardwise.shard, jump.hash, xxhash.xxh64_intdigest
ring = shardwise.Router(NODES, algorithm="ring", points=160)
same_ring = shardwise.Router(NODES, algorithm="uhashring")
peer_ring = uhashring.HashRing(NODES)


class Job(NamedTuple):
    make_keys: Callable[[], Any]
    run: Callable[[Any], object]
    # The keys, or the bytes, of one run.
    units: int = KEY_COUNT


@cache
def byte_keys(name: str = "emails") -> list[bytes]:
    return Path(os.environ["BENCH_KEYS"], name).read_bytes().split()


@cache
def text_keys(name: str = "emails") -> list[str]:
    return [key.decode() for key in byte_keys(name)]


@cache
def integer_keys(name: str) -> list[int]:
    return list(map(int, byte_keys(name)))


@cache
def arrow_keys(make: Callable[[str], list[Any]], name: str) -> Any:
    import pyarrow

    return pyarrow.array(make(name))


def each(lookup: Callable[[str], object], keys: list[str]) -> None:
    for key in keys:
        lookup(key)


def ours_each(keys: list[Any], shards: int = SHARDS) -> None:
    for key in keys:
        shard(key, shards)


def peer_each_bytes(keys: list[bytes], shards: int) -> None:
    for key in keys:
        peer_jump(peer_hash(key), shards)


def peer_each_text(keys: list[str], shards: int) -> None:
    # xxhash takes no text.
    for key in keys:
        peer_jump(peer_hash(key.encode()), shards)


def peer_each_integer(keys: list[int], shards: int) -> None:
    for key in keys:
        peer_jump(peer_hash(b"%d" % key), shards)


def peer_comprehension(keys: list[bytes], shards: int) -> list[int]:
    return [peer_jump(peer_hash(key), shards) for key in keys]


def peer_map(keys: list[bytes], shards: int) -> object:
    return array("I", map(peer_jump, map(peer_hash, keys), repeat(shards)))


def peer_map_integers(keys: list[int], shards: int) -> object:
    return array("I", map(peer_jump, map(peer_hash, map(b"%d".__mod__, keys)), repeat(shards)))


def peer_ring_batch(keys: list[str]) -> list[str]:
    get_node = peer_ring.get_node
    return [get_node(key) for key in keys]


ours_batch = partial(shardwise.shard_many, shards=SHARDS)


def jump_jobs(name: str, shards: int) -> dict[str, Job]:
    text_column = partial(arrow_keys, text_keys)
    sides: dict[str, tuple[Callable[[str], Any], Callable[..., object]]] = {
        "text": (text_keys, ours_each),
        "peer text": (text_keys, peer_each_text),
        "bytes": (byte_keys, ours_each),
        "peer bytes": (byte_keys, peer_each_bytes),
        "list": (byte_keys, ours_batch),
        "arrow": (text_column, ours_batch),
        "peer comprehension": (byte_keys, peer_comprehension),
        "peer map": (byte_keys, peer_map),
    }
    if name == "integers":
        sides = {
            "int": (integer_keys, ours_each),
            "peer int": (integer_keys, peer_each_integer),
            "list": (integer_keys, ours_batch),
            "arrow": (partial(arrow_keys, integer_keys), ours_batch),
            "arrow of text": (text_column, ours_batch),
            "peer map": (integer_keys, peer_map_integers),
        }
    return {
        f"{name} {shards} {side}": Job(partial(make, name), partial(run, shards=shards))
        for side, (make, run) in sides.items()
    }


CASES = [(name, shards) for shards in (SHARDS, 16) for name in TEXT_SETS] + [("integers", SHARDS)]
JOBS = {name: job for case in CASES for name, job in jump_jobs(*case).items()} | {
    "empty call": Job(text_keys, partial(each, callable)),
    "ring": Job(text_keys, partial(each, ring.node)),
    "same ring": Job(text_keys, partial(each, same_ring.node)),
    "peer ring": Job(text_keys, partial(each, peer_ring.get_node)),
    "ring list": Job(text_keys, ring.node_many),
    "same ring list": Job(text_keys, same_ring.node_many),
    "peer ring list": Job(text_keys, peer_ring_batch),
}


def check_answers() -> None:
    for name in [*TEXT_SETS, "integers"]:
        make = integer_keys if name == "integers" else text_keys
        expected = peer_comprehension(byte_keys(name), SHARDS)
        assert [shard(key, SHARDS) for key in make(name)] == expected
        assert ours_batch(make(name)).tolist() == expected
        assert ours_batch(arrow_keys(make, name)).tolist() == expected
    sample = text_keys()[::10]
    assert same_ring.node_many(sample) == peer_ring_batch(sample)
