"""The loops that are timed: Shardwise's and its peers', on a million distinct 16-byte keys."""

from array import array
from collections.abc import Callable
from functools import cache, partial
from itertools import repeat
from typing import Any, NamedTuple

import jump
import shardwise
import uhashring
import xxhash

KEY_COUNT = 1_000_000
SHARDS = 1024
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
def text_keys() -> list[str]:
    return [f"user:{number:011}" for number in range(KEY_COUNT)]


@cache
def byte_keys() -> list[bytes]:
    return [b"user:%011d" % number for number in range(KEY_COUNT)]


@cache
def arrow_keys() -> Any:
    import pyarrow

    return pyarrow.array(text_keys())


def each(lookup: Callable[[str], object], keys: list[str]) -> None:
    for key in keys:
        lookup(key)


def ours_each(keys: list[str] | list[bytes]) -> None:
    for key in keys:
        shard(key, SHARDS)


def peer_each_bytes(keys: list[bytes]) -> None:
    for key in keys:
        peer_jump(peer_hash(key), SHARDS)


def peer_each_text(keys: list[str]) -> None:
    # xxhash takes no text.
    for key in keys:
        peer_jump(peer_hash(key.encode()), SHARDS)


def peer_comprehension(keys: list[bytes]) -> list[int]:
    return [peer_jump(peer_hash(key), SHARDS) for key in keys]


def peer_map(keys: list[bytes]) -> object:
    return array("I", map(peer_jump, map(peer_hash, keys), repeat(SHARDS)))


def peer_ring_batch(keys: list[str]) -> list[str]:
    get_node = peer_ring.get_node
    return [get_node(key) for key in keys]


ours_batch = partial(shardwise.shard_many, shards=SHARDS)

JOBS = {
    "empty call": Job(text_keys, partial(each, callable)),
    "jump bytes": Job(byte_keys, ours_each),
    "peer jump bytes": Job(byte_keys, peer_each_bytes),
    "jump text": Job(text_keys, ours_each),
    "peer jump text": Job(text_keys, peer_each_text),
    "jump list": Job(byte_keys, ours_batch),
    "jump arrow": Job(arrow_keys, ours_batch),
    "peer jump comprehension": Job(byte_keys, peer_comprehension),
    "peer jump map": Job(byte_keys, peer_map),
    "ring": Job(text_keys, partial(each, ring.node)),
    "same ring": Job(text_keys, partial(each, same_ring.node)),
    "peer ring": Job(text_keys, partial(each, peer_ring.get_node)),
    "ring list": Job(text_keys, ring.node_many),
    "same ring list": Job(text_keys, same_ring.node_many),
    "peer ring list": Job(text_keys, peer_ring_batch),
}


def check_answers() -> None:
    expected = peer_comprehension(byte_keys())
    assert [shard(key, SHARDS) for key in text_keys()] == expected
    assert ours_batch(byte_keys()).tolist() == ours_batch(arrow_keys()).tolist() == expected
    sample = text_keys()[::10]
    assert same_ring.node_many(sample) == peer_ring_batch(sample)
