"""What is asked of a peer: a topology, and fresh keys to place on it."""

import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from random import Random
from typing import Any

KEY_COUNT = 10_000
# For a system that is slow to ask.
FEW_KEYS = 1_000
# Holds the servers' sockets and files. Cases name it, since a socket's path is hashed.
FOLDER = Path(tempfile.gettempdir(), f"shardwise-interop-{os.getpid()}")

ALPHABETS = [
    "abcdefghijklmnopqrstuvwxyz0123456789:_-",
    "".join(map(chr, range(0x21, 0x7F))),
    "{}ab01",
    "aéÿĀšЖ中文😂{}",
]


class Keys(Enum):
    """What a system takes as a key."""

    ASCII = auto()  # words with no other characters, which PHP insists on
    WORDS = auto()  # text that fits a memcached command or an HTTP header
    TEXT = auto()
    BYTES = auto()
    PYTHON_BYTES = auto()  # the peer gets `bytes`, and Shardwise their `str()`


class Failure(Enum):
    """The first node fails in the real system. This is how a topology says so."""

    DOWN = auto()
    REMOVED = auto()


@dataclass(frozen=True)
class Server:
    name: str
    address: str
    weight: float
    id: int | None


@dataclass(frozen=True)
class Case:
    note: str
    topology: Mapping[str, Any]
    # The system's own configuration for a node, where that is not the node's name.
    addresses: Mapping[str, str] = field(default_factory=dict)
    failure: Failure | None = None
    keys: "Keys | MakeKeys | None" = None
    # How the system is set up, in its driver's words, where the topology does not say.
    setup: tuple[str, ...] = ()
    # Weights that the system is given and ignores, so that the topology has none.
    ignored_weights: tuple[int, ...] = ()

    @property
    def servers(self) -> list[Server]:
        listed = self.topology.get("nodes", [])
        nodes: list[dict[str, Any]] = [{"name": n} if isinstance(n, str) else n for n in listed]
        weights = self.ignored_weights or [node.get("weight", 1) for node in nodes]
        return [
            Server(
                n["name"],
                n.get("address") or self.addresses.get(n["name"], n["name"]),
                weight,
                n.get("id"),
            )
            for n, weight in zip(nodes, weights, strict=True)
        ]

    def option(self, name: str, default: str = "") -> str:
        """The value of a NAME=VALUE in `setup`."""
        values = (
            word.removeprefix(f"{name}=") for word in self.setup if word.startswith(f"{name}=")
        )
        return next(values, default)


# Makes FEW_KEYS or more different keys of a kind that `Keys` lacks.
MakeKeys = Callable[[Random], list[bytes]]
# Asks the real system for each key's shard: a partition, or a place in `Case.servers`.
Place = Callable[[Case, list[bytes]], list[int]]


@dataclass(frozen=True)
class Peer:
    name: str
    algorithm: str
    place: Place
    keys: Keys | MakeKeys
    cases: list[Case]


def fresh_keys(case: Case, kind: Keys | MakeKeys, random: Random) -> list[bytes]:
    if not isinstance(kind, Keys):
        return kind(random)
    keys = {b"{}a", b"a{}{b}", b"{{a}}", b"}a{", b"{a", b"{a}{b}"}
    if kind not in (Keys.ASCII, Keys.WORDS):
        keys |= {b"", b" ", b"a\0b", b"a b\r\n"}
    # On a ketama ring, these hash exactly to points.
    for server in case.servers:
        for label in (server.name[:200], server.name[:200].removesuffix(":11211")):
            keys |= {f"{label}-{number}".encode() for number in (0, 1, 38, 39, 40)}
    alphabets = [letters for letters in ALPHABETS if kind is not Keys.ASCII or letters.isascii()]
    wanted = len(keys) + KEY_COUNT
    while len(keys) < wanted:
        length = random.randint(1, 60)
        if kind in (Keys.BYTES, Keys.PYTHON_BYTES) and random.random() < 0.3:
            keys.add(random.randbytes(length))
        else:
            keys.add("".join(random.choices(random.choice(alphabets), k=length)).encode())
    return sorted(keys)
