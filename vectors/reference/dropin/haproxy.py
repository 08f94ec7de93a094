"""HAProxy's hash-type."""

import math
from collections.abc import Iterable

from ..columns import wrong_type
from ..model import Placement, Topology
from ..options import Choice
from ..refusal import refuse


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
    fields = frozenset({"nodes", "weight", "zone", "down"})
    options = {"distribution": Choice(("map-based", "consistent"))}
    loses_any_node = True
    hash_bits = 32

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.has_order = topology.options["distribution"] == "consistent"
        if topology.down and not self.has_order:
            refuse("down", "haproxy")
        if any(node.weight % 1 or node.weight > 256 for node in topology.nodes):
            refuse("weight", "haproxy")
        weights = [int(node.weight) for node in topology.nodes]
        self.slots = [] if self.has_order else server_map(weights)
        self.points = [
            (full_hash(4096 * (server + 1) + number), server)
            for server, weight in enumerate(weights)
            for number in range(16 * weight)
        ]

    def hashed(self, key: bytes) -> bytes:
        if not key:
            raise wrong_type("empty")
        return key

    def hash(self, key: bytes) -> int:
        h = 0
        for byte in key:
            h = (byte + (h << 6) + (h << 16) - h) % 2**32
        return full_hash(h) if self.has_order else h

    def order(self, h: int) -> Iterable[int]:
        if not self.has_order:
            return [self.slots[h % len(self.slots)]]

        def nearness(point: tuple[int, int]) -> tuple[int, int]:
            return min(((h - point[0]) % 2**32, 0), ((point[0] - h) % 2**32, 1))

        return [server for _, server in sorted(self.points, key=nearness)]
