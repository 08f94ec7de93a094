"""Every peer, and the topologies on which it must agree with Shardwise."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from . import libraries, servers
from .case import FOLDER, Case, Failure, Keys, Place


@dataclass(frozen=True)
class Peer:
    algorithm: str
    place: Place
    keys: Keys
    listed_cases: list[Case]

    @property
    def cases(self) -> list[Case]:
        return documented(self.algorithm) + self.listed_cases


def local(*ports: int) -> list[str]:
    return [f"127.0.0.1:{port}" for port in ports]


def equal(count: int) -> list[str]:
    return local(*range(21001, 21001 + count))


def weighed(*weights: float) -> list[dict[str, Any]]:
    pairs = zip(equal(len(weights)), weights, strict=True)
    return [{"name": name, "weight": weight} for name, weight in pairs]


def nodes(note: str, listed: Iterable[object], **how: Any) -> Case:
    return Case(note, {"nodes": list(listed)}, **how)


def spelt(note: str, addresses: Mapping[str, str], **how: Any) -> Case:
    """Each node by its name in a topology, and its address in the system's configuration."""
    return nodes(note, addresses, addresses=addresses, **how)


def having(cases: Iterable[Case], **options: object) -> list[Case]:
    words = ", ".join(f"{name}={value}" for name, value in options.items())
    return [
        replace(case, note=f"{case.note}, {words}", topology={**case.topology, **options})
        for case in cases
    ]


def counts(*shards: int) -> list[Case]:
    return [Case(f"{count} shards", {"shards": count}) for count in shards]


def documented(algorithm: str) -> list[Case]:
    """The topologies that the manual gives for the algorithm."""
    page = (Path(__file__).parents[2] / "docs/drop-in.md").read_text(encoding="utf-8")
    topologies = map(json.loads, re.findall(r"^```json\n(.*?)^```$", page, re.M | re.S))
    addresses = {"localhost/127.0.0.1:11211": "localhost:11211"}
    return [Case("the manual's", t, addresses) for t in topologies if t["algorithm"] == algorithm]


A_SOCKET, B_SOCKET = f"{FOLDER}/a.sock", f"{FOLDER}/b.sock"

DEFAULT_PORT = nodes("the default port", local(11211, 21001, 21002))
KETAMA = [
    DEFAULT_PORT,
    nodes("7 nodes, which doubles round down", equal(7)),
    nodes("25 nodes, which singles round down", equal(25)),
    nodes("a shared point", local(9621, 23218, 21001)),
    nodes("a shared point, in the other order", local(23218, 9621, 21001)),
]
WEIGHTS = nodes("weights", weighed(1, 2, 3, 5, 8))
ROUNDED_WEIGHTS = nodes("weights that each arithmetic rounds apart", weighed(1, 5, 235, 253, 506))
KETAMA_WEIGHTS = [WEIGHTS, ROUNDED_WEIGHTS]
ZERO_WEIGHT = nodes("a weight of 0", weighed(2, 0, 1))
MANY = nodes("100 nodes, the most that libmemcached takes", equal(100))
ANY_NAMES = nodes("names that are no addresses", ["cache", "é", "ノード", "[::1]:11211", "/a.sock"])
EJECTED = nodes("a server is ejected", weighed(3, 1, 2, 5, 1), failure=Failure.REMOVED)
DOWN = nodes("a server is down", local(9621, 23218, 21001, 21002, 21003), failure=Failure.DOWN)
PYTHON_BYTES = nodes("bytes keys", equal(3), keys=Keys.PYTHON_BYTES)
SHARD_COUNTS = counts(1, 12, 1000, 65_537, 2**31 - 1)

LIBMEMCACHED_ADDRESSES = [
    nodes("host names and IPv6", ["localhost", "localhost:21001", "::1:11211", "[::1]:21002"]),
    spelt("sockets", {f"{A_SOCKET}:0": A_SOCKET, f"{B_SOCKET}:11211": f"{B_SOCKET}:0"}),
]
LIBMEMCACHED = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    *LIBMEMCACHED_ADDRESSES,
    MANY,
    EJECTED,
    *having([*KETAMA, *LIBMEMCACHED_ADDRESSES, DOWN], weighted=False),
    *having([DEFAULT_PORT, DOWN], weighted=False, hash="md5"),
    *having([WEIGHTS], hash="one_at_a_time"),
]

ALIASES = spelt(
    "aliases",
    dict(zip(["a", "é", "c:11211:11211", "d" * 255], equal(4), strict=True)),
)
# With these names, hashing the empty key would give another server than its fixed hash of 0.
REDIS_POOL = spelt("a Redis pool", {n: f"{FOLDER}/{n}.sock" for n in "abde"}, keys=Keys.BYTES)
TWEMPROXY = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    ALIASES,
    REDIS_POOL,
    EJECTED,
    nodes("host names, IPv6 and sockets", ["localhost:21001", "::1:21002", A_SOCKET, B_SOCKET]),
    *having([DEFAULT_PORT, REDIS_POOL], hash="md5"),
    *having([WEIGHTS, REDIS_POOL], hash_tags=True),
]

SPYMEMCACHED = [
    *KETAMA,
    MANY,
    spelt(
        "host names and IPv6",
        {
            "localhost/127.0.0.1:11211": "localhost:11211",
            "[0:0:0:0:0:0:0:1]:11211": "[::1]:11211",
            "127.0.0.1:11211": "127.0.0.1:11211",
        },
    ),
    *having([*KETAMA, *KETAMA_WEIGHTS, ZERO_WEIGHT], weighted=True),
]

NODE_HASHRING = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    ANY_NAMES,
    MANY,
    EJECTED,
    nodes("fractional weights", weighed(0.1, 0.2, 0.3, 2.5, 0.7)),
]

UHASHRING = [
    *KETAMA[:3],
    WEIGHTS,
    ZERO_WEIGHT,
    ANY_NAMES,
    PYTHON_BYTES,
    DOWN,
    *having([*KETAMA, *KETAMA_WEIGHTS, ZERO_WEIGHT, PYTHON_BYTES, EJECTED], hash="ketama"),
]

NGINX = [
    WEIGHTS,
    nodes("25 nodes", equal(25)),
    nodes("a shared point", local(25385, 25456, 21001)),
    nodes("a shared point, in the other order", local(25456, 25385, 21001)),
    nodes(
        "the owner of a shared point is down", local(25385, 25456) + equal(4), failure=Failure.DOWN
    ),
    nodes("host names, IPv6 and sockets", ["localhost:21001", "[::1]:21002", f"unix:{A_SOCKET}"]),
]

PYMEMCACHE = [
    DEFAULT_PORT,
    nodes("7 nodes", equal(7)),
    nodes("names that tie on every key", ["na:1", "nš:1", "ノード:1"]),
    spelt(
        "a missing port, IPv6 and sockets",
        {"localhost:11211": "localhost", "::1:21001": "[::1]:21001", A_SOCKET: f"unix:{A_SOCKET}"},
    ),
    PYTHON_BYTES,
    DOWN,
]

REDIS_CLUSTER = [Case("text with many hash tags", {"shards": 16384}, keys=Keys.WORDS)]

PEERS = [
    Peer("libmemcached", libraries.libmemcached, Keys.BYTES, LIBMEMCACHED),
    Peer("twemproxy", servers.twemproxy, Keys.WORDS, TWEMPROXY),
    Peer("spymemcached", libraries.java, Keys.TEXT, SPYMEMCACHED),
    Peer("node-hashring", libraries.node, Keys.TEXT, NODE_HASHRING),
    Peer("uhashring", libraries.uhashring, Keys.TEXT, UHASHRING),
    Peer("nginx", servers.nginx, Keys.WORDS, NGINX),
    Peer("pymemcache", libraries.pymemcache, Keys.TEXT, PYMEMCACHE),
    Peer("redis-cluster", servers.redis_cluster, Keys.BYTES, REDIS_CLUSTER),
    Peer("kafka", libraries.java, Keys.BYTES, SHARD_COUNTS),
    Peer("guava", libraries.java, Keys.BYTES, SHARD_COUNTS),
    Peer("jumpback", libraries.java, Keys.BYTES, SHARD_COUNTS),
    Peer("jump", libraries.go, Keys.BYTES, SHARD_COUNTS),
]
