"""Dalli."""

import math
import re
import zlib
from bisect import bisect_right
from collections.abc import Iterable
from hashlib import md5, sha1

from ..model import Topology
from ..servers import Servers

SERVER = re.compile(r"(?:\[([0-9a-fA-F:]+)\]|([^:/\[][^:]*))(?::([1-9][0-9]*))?")


class Dalli(Servers):
    name = "dalli"
    takes_weight_0 = takes_down = True
    hash_bits = None

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        nodes = topology.nodes
        owners = {}
        for shard, node in enumerate(nodes):
            for number in range(math.floor(len(nodes) * 160 * node.weight / self.total)):
                digest = sha1(f"{self.label(node.name)}:{number}".encode()).digest()
                owners[int.from_bytes(digest[:4], "big")] = shard
        self.owners, self.positions = owners, sorted(owners)

    def label(self, name: str) -> str:
        if name.startswith("/") and ":" not in name:
            return name
        server = SERVER.fullmatch(name)
        if not server or int(server[3] or 0) > 65535:
            self.refuse_name(name, "weight")
        return f"{server[1] or server[2]}:{server[3] or 11211}"

    def unreachable(self) -> set[int]:
        return set(self.lineup()) - set(self.owners.values())

    def shortened(self, key: bytes) -> bytes:
        try:
            text, encoding = key.decode(), "utf-8"
        except UnicodeDecodeError:
            text, encoding = key.decode("latin-1"), "latin-1"
        if len(text) <= 250:
            return key
        kept = 213 if self.topology.add_prefix else 212
        return f"{text[:kept]}:md5:{md5(key).hexdigest()}".encode(encoding)

    def owner(self, text: bytes) -> int:
        return self.owners[self.positions[bisect_right(self.positions, zlib.crc32(text)) - 1]]

    def order_of_key(self, key: bytes) -> Iterable[int]:
        key = self.shortened(key)
        texts = [key, *(b"%d%b" % (number, key) for number in range(19))]
        return self.then_the_rest(map(self.owner, texts))
