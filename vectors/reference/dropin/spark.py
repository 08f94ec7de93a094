"""Spark's repartition and bucketBy."""

import struct
from collections.abc import Iterable

from ..columns import (
    Choices,
    column_bytes,
    frame,
    in_units,
    read_columns,
    rotate,
    signed32,
    unframe,
)
from ..modulo import Unordered


def hash_unsafe_bytes(data: bytes, h: int) -> int:
    for word in struct.unpack(f"<{len(data) // 4}i{len(data) % 4}b", data):
        scrambled = rotate(word * 0xCC9E2D51, 15, 32) * 0x1B873593 % 2**32
        h = (rotate(h ^ scrambled, 13, 32) * 5 + 0xE6546B64) % 2**32
    h ^= len(data)
    for shift, factor in [(16, 0x85EBCA6B), (13, 0xC2B2AE35), (16, 1)]:
        h = (h ^ h >> shift) * factor % 2**32
    return h


class Spark(Unordered):
    name = "spark"
    options = {"key_type": Choices(("text", "int64", "int32", "int16", "date", "timestamp"))}
    hash_bits = 32

    def hashed(self, key: bytes) -> bytes:
        typed = read_columns(key, self.topology.options["key_type"])
        widened = [("int32" if kind == "int16" else kind, value) for kind, value in typed]
        return frame([column_bytes(k, in_units(k, value, 1000), "little") for k, value in widened])

    def hash(self, key: bytes) -> int:
        h = 42
        for column in unframe(key):
            h = hash_unsafe_bytes(column, h)
        return h

    def order(self, h: int) -> Iterable[int]:
        return super().order(signed32(h))
