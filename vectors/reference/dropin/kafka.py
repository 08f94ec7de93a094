"""Kafka's Java producer, and what the other producers share with it."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from ..columns import column_bytes, read_column
from ..hashes import murmur2
from ..modulo import Unordered
from ..options import Choice, Option

KEY_TYPE = Choice(("bytes", "int32", "int64", "int16", "uuid"))


class Producer(Unordered):
    options: ClassVar[Mapping[str, Option]] = {"key_type": KEY_TYPE}
    hash_bits = 32

    def hashed(self, key: bytes) -> bytes:
        key_type = self.topology.options["key_type"]
        if key_type == "bytes":
            return key
        value = read_column(key, key_type)
        return str(value).encode() if key_type == "uuid" else column_bytes(key_type, value, "big")


class Kafka(Producer):
    name = "kafka"

    def hash(self, key: bytes) -> int:
        return murmur2(key, 0x9747B28C)

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF)
