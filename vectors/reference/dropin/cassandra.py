"""Cassandra's Murmur3Partitioner, in one datacenter."""

import struct
from collections.abc import Iterable

from ..columns import (
    TYPES,
    Choices,
    Column,
    column_bytes,
    fmix64,
    in_units,
    read_columns,
    rotate,
    wrong_type,
)
from ..model import Placement, Topology
from ..refusal import refuse

C1, C2 = 0x87C37B91114253D5, 0x4CF5AD432745937F


def token_of(key: bytes) -> int:
    def scrambled(k1: int, k2: int) -> tuple[int, int]:
        return rotate(k1 * C1, 31, 64) * C2 % 2**64, rotate(k2 * C2, 33, 64) * C1 % 2**64

    h1 = h2 = 0
    whole = len(key) - len(key) % 16
    for k1, k2 in (scrambled(*block) for block in struct.iter_unpack("<2Q", key[:whole])):
        h1 = ((rotate(h1 ^ k1, 27, 64) + h2) * 5 + 0x52DCE729) % 2**64
        h2 = ((rotate(h2 ^ k2, 31, 64) + h1) * 5 + 0x38495AB5) % 2**64
    tail = [0, 0]
    for place, byte in enumerate(memoryview(key[whole:]).cast("b")):
        tail[place // 8] ^= (byte << place % 8 * 8) % 2**64
    k1, k2 = scrambled(*tail)
    h1, h2 = h1 ^ k1 ^ len(key), h2 ^ k2 ^ len(key)
    token = (fmix64((h1 + h2) % 2**64) + fmix64((h1 + 2 * h2) % 2**64)) % 2**64
    return 2**63 - 1 if token == 2**63 else token


def serialized(kind: str, value: Column) -> bytes:
    if kind == "date" and isinstance(value, int):
        return (value + 2**31).to_bytes(4, "big")
    return column_bytes(kind, in_units(kind, value, 10**6), "big")


class Cassandra(Placement):
    name = "cassandra"
    fields = frozenset({"nodes", "zone", "tokens"})
    options = {"key_type": Choices(TYPES)}
    has_signed_tokens = sorts_nodes = loses_any_node = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        nodes = topology.nodes
        for node in nodes:
            if not node.tokens:
                refuse(node.name, "tokens")
            if not node.zone and any(other.zone for other in nodes):
                refuse(node.name, "zone")
        self.ring = sorted(
            (token, shard) for shard, node in enumerate(nodes) for token in node.tokens
        )
        for (token, _), (following, _) in zip(self.ring, self.ring[1:], strict=False):
            if token == following:
                refuse("tokens", token)

    def hashed(self, key: bytes) -> bytes:
        typed = read_columns(key, self.topology.options["key_type"])
        parts = [serialized(kind, value) for kind, value in typed]
        if len(parts) > 1:
            parts = [(len(part) % 2**16).to_bytes(2, "big") + part + b"\0" for part in parts]
        if not 0 < sum(map(len, parts)) < 2**16:
            raise wrong_type("Cassandra", "partition key")
        return b"".join(parts)

    def hash(self, key: bytes) -> int:
        return token_of(key)

    def order(self, h: int) -> Iterable[int]:
        own = (h + 2**63) % 2**64 - 2**63
        return [shard for _, shard in sorted(self.ring, key=lambda point: point[0] < own)]

    def own_replicas(self, order: list[int], count: int) -> list[int] | None:
        racks = [node.zone for node in self.topology.nodes]
        repeats_left = count - len(set(racks))
        replicas: list[int] = []
        for shard in order:
            if all(racks[shard] != racks[chosen] for chosen in replicas):
                replicas.append(shard)
            elif repeats_left > 0:
                replicas.append(shard)
                repeats_left -= 1
        return replicas[:count]
