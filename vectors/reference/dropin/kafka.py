"""Kafka's Java producer, and what the other producers share with it."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from ..hashes import WORD
from ..modulo import Unordered
from ..options import Option
from ..typed import INTEGER_BITS, KEY_TYPE, integer_of


class Producer(Unordered):
    options: ClassVar[Mapping[str, Option]] = {"key_type": KEY_TYPE}
    hash_bits = 32

    def hashed(self, key: bytes) -> bytes:
        key_type = self.topology.options["key_type"]
        number = integer_of(key, key_type)
        if number is None:
            return key
        return number.to_bytes(INTEGER_BITS[key_type] // 8, "big", signed=True)


class Kafka(Producer):
    name = "kafka"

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
