"""Sarama's hash partitioners."""

from collections.abc import Iterable

from ..hashes import fnv1a
from ..options import Flag
from .kafka import Producer


def go_fnv1a(key: bytes) -> int:
    return fnv1a(key, 0x811C9DC5, 0x01000193)


def magnitude(h: int) -> int:
    """The absolute value of 32 bits read as signed."""
    return min(h, 2**32 - h)


class Sarama(Producer):
    name = "sarama"
    options = {**Producer.options, "reference": Flag(False)}

    def hash(self, key: bytes) -> int:
        return go_fnv1a(key)

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF if self.topology.options["reference"] else magnitude(h))
