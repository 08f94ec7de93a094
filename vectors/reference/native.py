"""The five native algorithms."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator

import mmh3
from xxhash import xxh64_intdigest as xxh64

from .model import Node, Placement, Topology
from .options import Count
from .refusal import Refusal

MASK = 2**64 - 1
MAX_POINTS = 2**26


def mix(z: int) -> int:
    z &= MASK
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
    return z ^ z >> 31


def splitmix(seed: int, i: int) -> int:
    return mix(seed + i * 0x9E3779B97F4A7C15)


def halves(word: int) -> tuple[int, int]:
    return word & 0xFFFFFFFF, word >> 32


def jump(state: int, n: int) -> int:
    b = landing = 0
    while landing < n:
        b = landing
        state = (state * 2862933555777941757 + 1) & MASK
        landing = int((b + 1.0) * (2147483648.0 / ((state >> 33) + 1.0)))
    return b


def jumpback(h: int, n: int) -> int:
    drawn = 1
    low, high = halves(splitmix(h, drawn))
    u = (low ^ high) % (1 << (n - 1).bit_length())
    while u:
        q = 1 << u.bit_length() - 1
        b = q + (high if u.bit_count() % 2 else low) % q
        while b >= n:
            drawn += 1
            first, second = halves(splitmix(h, drawn))
            b = first % (2 * q)
            if b >= n:
                b = second % (2 * q)
        if b >= q:
            return b
        u ^= q
    return 0


class Jump(Placement):
    name = "jump"
    function = staticmethod(jump)

    def order(self, h: int) -> Iterator[int]:
        n = self.topology.shard_count
        yield self.function(h, n)
        rehashed = xxh64(h.to_bytes(8, "little"))
        for i in range(1, 64):
            yield self.function(mix(rehashed + i), n)
        yield from sorted(range(n), key=lambda s: -splitmix(h, s + 1))


class JumpBack(Jump):
    name = "jumpback"

    @staticmethod
    def function(state: int, n: int) -> int:
        return jumpback(state, n)


class Permutation(Placement):
    name = "permutation"
    max_shards = 65535
    all_places = array("H", range(65535))

    def order(self, h: int) -> Iterable[int]:
        free = self.all_places[:]
        low, high = halves(h)
        word = low ^ high
        places = []
        for s in range(self.topology.shard_count):
            if s % 2 == 0:
                word = mmh3.mmh3_32_uintdigest(word.to_bytes(4, "little"), 12345)
            bits = word >> 16 if s % 2 else word & 0xFFFF
            places.append(free.pop(bits % (65535 - s)))
        return sorted(range(len(places)), key=places.__getitem__)


def point_count(node: Node, points: int) -> int:
    if node.tokens or node.weight == 0:
        return len(node.tokens)
    return max(1, math.floor(min(points * node.weight + 0.5, MAX_POINTS + 1)))


class Ring(Placement):
    name = "ring"
    fields = Placement.fields - {"shards"} | {"weight", "tokens"}
    options = {"points": Count(512, always_written=True)}
    sorts_nodes = loses_any_node = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        counts = [point_count(node, topology.options["points"]) for node in topology.nodes]
        if sum(counts) > MAX_POINTS:
            raise Refusal("limit_exceeded", "points")
        self.points = sorted(
            (position, shard)
            for shard, node in enumerate(topology.nodes)
            for position in node.tokens
            or [xxh64(node.name.encode(), seed) for seed in range(counts[shard])]
        )

    def order(self, h: int) -> Iterator[int]:
        start = bisect_left(self.points, (h, 0))
        for step in range(len(self.points)):
            yield self.points[(start + step) % len(self.points)][1]


def minus_log(score: int) -> float:
    """The specification's L."""
    k = score >> 11 | 1
    e = 53 - k.bit_length()
    m = (k << e) / 2**53
    t = (1 - m) / (1 + m)
    s = t * t
    p = 2 / 13
    for d in 11, 9, 7, 5, 3, 1:
        p = p * s + 2 / d
    return e * 0.6931471805599453 + t * p


def unlimited_quotient(dividend: float, divisor: float) -> tuple[int, float]:
    """The exponent and the fraction of a quotient that can neither overflow nor underflow."""
    fraction, exponent = math.frexp(dividend)
    fraction, carry = math.frexp(fraction / divisor)
    return exponent + carry, fraction


class Rendezvous(Placement):
    name = "rendezvous"
    fields = Placement.fields - {"shards"} | {"weight"}
    sorts_nodes = loses_any_node = True

    def order(self, h: int) -> Iterable[int]:
        def rank(shard: int) -> tuple[tuple[int, float], int, int]:
            node = self.topology.nodes[shard]
            score = mix(h ^ xxh64(node.name.encode()))
            return unlimited_quotient(node.weight, minus_log(score)), score, -shard

        return sorted(range(self.topology.shard_count), key=rank, reverse=True)
