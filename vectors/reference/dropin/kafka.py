"""Kafka's Java producer, and what the other producers share with it."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from ..hashes import murmur2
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
        return murmur2(key, 0x9747B28C)

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF)
