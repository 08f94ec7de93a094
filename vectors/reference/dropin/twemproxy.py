"""twemproxy."""

from dataclasses import replace

from ..ketama import DISTRIBUTION, MirroredRing
from ..model import Topology
from ..options import Choice, Text
from ..refusal import refuse

HASHES = """fnv1a_64 md5 one_at_a_time crc16 crc32 crc32a fnv1_32 fnv1a_32 fnv1_64 hsieh jenkins
    murmur"""


class Twemproxy(MirroredRing):
    name = "twemproxy"
    fields = MirroredRing.fields | {"hash_tags"}
    options = {"distribution": DISTRIBUTION, "hash": Choice(HASHES.split()), "hash_tag": Text("")}

    def __init__(self, topology: Topology) -> None:
        marks = topology.options["hash_tag"]
        if marks and len(marks.encode()) != 2:
            refuse("hash_tag", marks)
        if marks:
            are_braces = marks == "{}"
            options = {**topology.options, "hash_tag": "" if are_braces else marks}
            topology = replace(topology, options=options, hash_tags=are_braces)
        super().__init__(topology)

    def hashed(self, key: bytes) -> bytes:
        marks = self.topology.options["hash_tag"].encode()
        if not marks:
            return super().hashed(key)
        inside, closed, _ = key.partition(marks[:1])[2].partition(marks[1:])
        return inside if closed and inside else key

    def value(self, key: bytes) -> bytes:
        return self.hashed(key)

    def label(self, name: str) -> str:
        label = name.removesuffix(":11211")
        if label == name and name.startswith("/"):
            label += ":"
        if len(label.encode()) > 255:
            self.refuse_name("255")
        return label

    def rank(self, shard: int) -> tuple[int, bytes]:
        label = self.label(self.topology.nodes[shard].name).encode()
        return len(label), label

    def lineup(self) -> list[int]:
        return sorted(super().lineup(), key=self.rank)

    def hash(self, key: bytes) -> int:
        return super().hash(key) if key else 0
