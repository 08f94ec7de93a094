"""pymemcache's HashClient."""

from collections.abc import Iterable
from contextlib import suppress

import mmh3

from ..model import Placement, Topology
from ..refusal import Refusal


def low_bytes(text: bytes) -> bytes:
    with suppress(UnicodeDecodeError):
        return bytes(ord(char) & 0xFF for char in text.decode())
    return text


class Pymemcache(Placement):
    name = "pymemcache"
    fields = frozenset({"nodes", "zone", "down"})
    loses_any_node = True
    hash_bits = None

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.names = [node.name for node in topology.nodes]
        for name in self.names:
            if name.startswith(("[", "unix:/")):
                raise Refusal("invalid_topology", self.name, name)

    def order_of_key(self, key: bytes) -> Iterable[int]:
        def rank(shard: int) -> tuple[int, str]:
            name = self.names[shard]
            return mmh3.mmh3_32_uintdigest(low_bytes(name.encode()) + b"-" + low_bytes(key)), name

        return sorted(range(len(self.names)), key=rank, reverse=True)
