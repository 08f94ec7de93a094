"""Kafka's Java producer."""

from collections.abc import Iterable

from ..hashes import WORD
from ..modulo import Unordered


class Kafka(Unordered):
    name = "kafka"
    hash_bits = 32

    def hash(self, key: bytes) -> int:
        m = 0x5BD1E995
        h = 0x9747B28C ^ len(key)
        for at in range(0, len(key), 4):
            k = int.from_bytes(key[at : at + 4], "little")
            if at + 4 <= len(key):
                k = k * m & WORD
                h = (h * m ^ (k ^ k >> 24) * m) & WORD
            else:
                h = (h ^ k) * m & WORD
        h = (h ^ h >> 13) * m & WORD
        return h ^ h >> 15

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF)
