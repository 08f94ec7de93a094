"""Guava's consistentHash."""

from collections.abc import Iterable

import mmh3

from ..modulo import Unordered
from ..native import MASK


class Guava(Unordered):
    name = "guava"

    def hash(self, key: bytes) -> int:
        return int.from_bytes(mmh3.mmh3_x64_128_digest(key)[:8], "little")

    def order(self, h: int) -> Iterable[int]:
        b = 0
        while True:
            h = (h * 2862933555777941757 + 1) & MASK
            r = (h >> 33) + 1
            landing = int((b + 1) / (r / 2**31))
            if r == 2**31 or landing >= self.topology.shard_count:
                return [b]
            b = landing
