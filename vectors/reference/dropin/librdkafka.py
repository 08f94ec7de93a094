"""librdkafka's own partitioners."""

import zlib
from collections.abc import Iterable

from ..options import Choice
from .kafka import Producer
from .sarama import go_fnv1a, magnitude


class Librdkafka(Producer):
    name = "librdkafka"
    options = {**Producer.options, "hash": Choice(("crc32", "fnv1a"))}

    def hash(self, key: bytes) -> int:
        return go_fnv1a(key) if self.topology.options["hash"] == "fnv1a" else zlib.crc32(key)

    def order(self, h: int) -> Iterable[int]:
        return super().order(magnitude(h) if self.topology.options["hash"] == "fnv1a" else h)
