"""HAProxy's hash-type."""

import ipaddress
import math
import struct
import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import reduce
from operator import xor

from ..columns import column_bytes, read_column, rotate, wrong_type
from ..model import Node, Placement, Topology
from ..options import Choice, Flag
from ..refusal import refuse


def wt6(key: bytes) -> int:
    a, b, r, s = 0xA53C965A, 0x5CA6953A, 6, 18
    for byte in key:
        a, b = rotate(~(b + byte) % 2**32, r, 32), rotate(~(a ^ byte) % 2**32, s, 32)
        t = (a >> 16 ^ b) % 2**16
        r, s = t % 32, t >> 11
    return a ^ b


FUNCTIONS: dict[str, Callable[[bytes], int]] = {
    "sdbm": lambda key: reduce(lambda h, byte: (byte + (h << 6) + (h << 16) - h) % 2**32, key, 0),
    "djb2": lambda key: reduce(lambda h, byte: ((h << 5) + h + byte) % 2**32, key, 5381),
    "wt6": wt6,
    "crc32": zlib.crc32,
    "none": lambda key: reduce(xor, struct.unpack(f">{len(key) // 4}I", key)),
}


def server_ids(nodes: tuple[Node, ...]) -> list[int]:
    given = [node.id for node in nodes if node.id]
    if len(set(given)) < len(given):
        refuse("id", "repeated")
    ids, count = [], 1
    for node in nodes:
        while not node.id and count in given:
            count += 1
        ids.append(node.id or count)
        count += 1
    return ids


def full_hash(a: int) -> int:
    a = (a + 0x7ED55D16 + (a << 12)) % 2**32
    a = a ^ 0xC761C23C ^ (a >> 19)
    a = (a + 0x165667B1 + (a << 5)) % 2**32
    a = ((a + 0xD3A2646C) ^ (a << 9)) % 2**32
    a = (a + 0xFD7046C5 + (a << 3)) % 2**32
    return (a ^ 0xB55A4F09 ^ (a >> 16)) * 3221225473 % 2**32


def server_map(weights: list[int]) -> list[int]:
    weights = [weight // math.gcd(*weights) for weight in weights]
    total, scores, slots = sum(weights), [0] * len(weights), []
    servers = [server for server, weight in enumerate(weights) if weight]
    for _ in range(total):
        scores = [score + weight for score, weight in zip(scores, weights, strict=True)]
        slots.append(max(servers, key=lambda server: int((scores[server] + total) / total)))
        scores[slots[-1]] -= total
    return slots


class Haproxy(Placement):
    name = "haproxy"
    fields = frozenset({"nodes", "id", "weight", "zone", "down"})
    options = {
        "distribution": Choice(("map-based", "consistent")),
        "hash": Choice(tuple(FUNCTIONS), lambda _: None),
        # Not a truth value, so that it can be told from one that was given.
        "avalanche": Flag(lambda options: False if options["hash"] else None),
        "balance": Choice(("hash", "source")),
        "hash_ids_twice": Flag(False),
    }
    loses_any_node = True
    hash_bits = 32

    def __init__(self, topology: Topology) -> None:
        options = topology.options
        self.has_order = options["distribution"] == "consistent"
        self.is_source = options["balance"] == "source"
        self.function = "sdbm" if self.is_source else options["hash"] or "sdbm"
        self.avalanche = self.has_order if options["avalanche"] is None else options["avalanche"]
        is_named = (self.function, self.avalanche) != ("sdbm", self.has_order)
        line = {"hash": self.function, "avalanche": self.avalanche}
        shortest = line if is_named else dict.fromkeys(line)
        super().__init__(replace(topology, options={**options, **shortest}))
        if options["hash_ids_twice"] and not self.has_order:
            refuse("hash_ids_twice", "haproxy")
        if any(node.id for node in topology.nodes) and not self.has_order:
            refuse("id", "haproxy")
        if topology.down and not self.has_order:
            refuse("down", "haproxy")
        if any(node.weight % 1 or node.weight > 256 for node in topology.nodes):
            refuse("weight", "haproxy")
        weights = [int(node.weight) for node in topology.nodes]
        self.slots = [] if self.has_order else server_map(weights)
        starts = [
            full_hash(number) if options["hash_ids_twice"] else 4096 * number
            for number in server_ids(topology.nodes)
        ]
        self.points = [
            (full_hash((starts[server] + number) % 2**32), server)
            for server, weight in enumerate(weights)
            for number in range(16 * weight)
        ]

    def hashed(self, key: bytes) -> bytes:
        if self.is_source:
            try:
                return ipaddress.ip_address(key.decode().replace("%", " ")).packed
            except ValueError:
                raise wrong_type("IP address") from None
        if self.function == "none":
            return column_bytes("int64", read_column(key, "int64"), "big")[4:]
        if not key:
            raise wrong_type("empty")
        return key

    def hash(self, key: bytes) -> int:
        h = FUNCTIONS["none" if self.is_source else self.function](key)
        return full_hash(h) if self.avalanche else h

    def order(self, h: int) -> Iterable[int]:
        if not self.has_order:
            return [self.slots[h % len(self.slots)]]

        def nearness(point: tuple[int, int]) -> tuple[int, int, int]:
            position, server = point
            behind, ahead = (h - position) % 2**32 or 2**32, (position - h) % 2**32
            return min((behind, 0, -server), (ahead, 1, server))

        return [server for _, server in sorted(self.points, key=nearness)]
