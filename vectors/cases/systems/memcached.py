"""The memcached clients, in the modes that cases/dropin.py lacks."""

import zlib
from typing import Any

from ..builder import Vectors, agree
from ..dropin import LAST_32_BIT_HASH, add_down, add_named, local, servers, weighed
from ..dropin_refusals import PAIR, named, refuse_each

RECORDED = """libmemcached-modes pylibmc php-memcached django spymemcached-modes npm-memcached
    python-memcached gomemcache dalli"""
MODES_WITHOUT_DOWN: list[dict[str, Any]] = [
    {"algorithm": "libmemcached", "distribution": "modula"},
    {"algorithm": "gomemcache"},
]
MODES_WITH_DOWN: list[dict[str, Any]] = [
    {"algorithm": "spymemcached", "distribution": "modula"},
    {"algorithm": "python-memcached"},
    {"algorithm": "dalli"},
]


def add_quirks(vectors: Vectors) -> None:
    modula, any_names = {"distribution": "modula"}, ["/run/a.sock", "cache", "cache:11211"]
    own_defaults = modula | {"weighted": False, "hash": "one_at_a_time"}
    quirks = [
        ("modula's defaults written out", named("libmemcached", any_names, **own_defaults)),
        ("hsieh", named("libmemcached", servers(7), **modula, hash="hsieh")),
        ("the default distribution", named("libmemcached", distribution="ketama")),
        ("modula hashes no name", named("spymemcached", any_names, **modula, hash="native")),
        ("defaults written out", named("spymemcached", distribution="ketama", hash="ketama")),
        ("bytes that are no text", named("spymemcached", servers(7), hash="fnv1_32")),
        ("each form of name", named("dalli", ["é", "a:1", "[::1]", "[::2]:1", "/run/a.sock"])),
        ("the greatest weights", named("gomemcache", weighed(2**30, 2**30 - 1))),
    ]
    for note, topology in quirks:
        vectors.router(note, topology).shard("mixed").shard("binary")

    case = vectors.router("the ends of the slots", named("python-memcached", weighed(2, 0, 3)))
    case.shard_of_hash([*range(6), LAST_32_BIT_HASH]).replicas("few", 2)
    topology = named("python-memcached", weighed(1, 1000, 1), down=local(21002))
    vectors.router("every try fails", topology).shard("mixed").replicas("few", 2)


def with_crc32(h: int) -> bytes:
    """The four bytes that have this CRC-32, found by running it backwards."""
    state = h ^ LAST_32_BIT_HASH
    for _ in range(32):
        state = (state ^ 0xEDB88320) << 1 | 1 if state >> 31 else state << 1
    key = (state ^ LAST_32_BIT_HASH).to_bytes(4, "little")
    agree(zlib.crc32(key), h, key)
    return key


def add_dalli(vectors: Vectors) -> None:
    keys = vectors.keys(
        "dallis-edges", [with_crc32(h) for h in (1636715198, 1636715197, 0, LAST_32_BIT_HASH)]
    )
    for nodes in (local(21228, 21287, 21001), local(21287, 21228, 21001)):
        vectors.router("a shared point, and the ring's ends", named("dalli", nodes)).shard(keys)
    case = vectors.router("a node too light for a point", named("dalli", weighed(1, 500, 500)))
    case.replicas("few", 2).explain("one")
    long_keys = vectors.keys("past-dallis-limit", ["é" * 251, b"\xff" * 251])
    for prefix in ("", "app:"):
        vectors.router("a long key", named("dalli", servers(7), add_prefix=prefix)).replicas(
            long_keys, 7
        )
    vectors.refuse("its tries need the key", "shard_of_hash", topology=named("dalli"), hash=1)


def add_refusals(vectors: Vectors) -> None:
    wrong = [
        ("a distribution that it lacks", named("libmemcached", distribution="random")),
        ("another system's hash", named("libmemcached", hash="crc16")),
        ("another system's hash", named("spymemcached", hash="md5")),
        ("a weight of 0", named("gomemcache", weighed(1, 0))),
        ("weights that overflow", named("gomemcache", weighed(2**31 - 1, 1))),
        ("one server twice", named("dalli", ["cache", "cache:11211"])),
    ]
    for name in ("cache:11211:3", "/run/a.sock:3", "::1", "[cache]", "a:0", "a:011", "a:65536"):
        wrong.append(("not a server that it takes", named("dalli", [name])))
    for name in ("192.0.2.1:0", "[fe80:0:0:0:0:0:0:a%]:1", "[fe80:0:0:0:0:0:0:a%a:b]:1"):
        wrong.append(("not as Java prints it", named("spymemcached", [name])))
    for algorithm in ("libmemcached", "spymemcached"):
        wrong.append(("weighted modula", named(algorithm, distribution="modula", weighted=True)))
        wrong.append(("a weight in modula", named(algorithm, weighed(1, 2), distribution="modula")))
    for algorithm in ("python-memcached", "gomemcache", "dalli"):
        wrong.append(("a count", {"algorithm": algorithm, "shards": 2}))
        wrong.append(("a distribution", named(algorithm, distribution="modula")))
        wrong.append(("a fractional weight", named(algorithm, weighed(1, 1.5))))
    wrong += [("down", mode | {"nodes": PAIR, "down": PAIR[:1]}) for mode in MODES_WITHOUT_DOWN]
    refuse_each(vectors, wrong)


def add(vectors: Vectors) -> None:
    for name in RECORDED.split():
        vectors.recorded(name)
    for mode in MODES_WITHOUT_DOWN + MODES_WITH_DOWN:
        add_named(vectors, mode)
    for mode in MODES_WITH_DOWN:
        add_down(vectors, mode)
    add_quirks(vectors)
    add_dalli(vectors)
    add_refusals(vectors)
