"""spymemcached."""

import re
from collections.abc import Callable, Iterable

from ..hashes import KEY_HASHES, WORD, crc15, fnv_hashes
from ..ketama import DISTRIBUTION, MirroredRing, is_modula
from ..model import Node, Topology
from ..options import Choice, Flag
from ..refusal import refuse

JAVA_ADDRESS = re.compile(
    r"([^/]+/)?(O(\.O){3}|G(:G){7}(%[^]:/]+)?|\[G(:G){7}(%[^]:/]+)?\]):[1-9][0-9]*".replace(
        "O", "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])"
    ).replace("G", "(0|[1-9a-f][0-9a-f]{0,3})")
)


def java_chars(key: bytes) -> Iterable[int]:
    try:
        return memoryview(key.decode().encode("utf-16")).cast("H")[1:]
    except UnicodeDecodeError:
        return key


def native(key: bytes) -> int:
    h = 0
    for char in java_chars(key):
        h = (31 * h + char) & WORD
    return h


HASHES: dict[str, Callable[[bytes], int]] = {
    "ketama": KEY_HASHES["md5"],
    "native": native,
    "crc": crc15,
    **fnv_hashes(java_chars),
}


class Spymemcached(MirroredRing):
    name = "spymemcached"
    options = {
        "distribution": DISTRIBUTION,
        "weighted": Flag(False),
        "hash": Choice(
            list(HASHES), default=lambda options: "native" if is_modula(options) else "ketama"
        ),
    }
    takes_weight_0 = True

    def __init__(self, topology: Topology) -> None:
        self.takes_down = is_modula(topology.options)
        if is_modula(topology.options) and topology.options["weighted"]:
            refuse("weighted", "modula")
        super().__init__(topology)

    def hash(self, key: bytes) -> int:
        return HASHES[self.topology.options["hash"]](key)

    def label(self, name: str) -> str:
        if self.is_modula:
            return name
        if not JAVA_ADDRESS.fullmatch(name) or int(name.rpartition(":")[2]) > 65535:
            self.refuse_name(name, "HOST/IP:PORT")
        return name

    def rank(self, shard: int) -> object:
        return -shard

    def positions(self, node: Node) -> Iterable[int]:
        if self.topology.options["weighted"] or self.topology.options["hash"] == "ketama":
            return super().positions(node)
        return map(self.hash, self.texts(node, 160))

    def digests(self, weight: float) -> int:
        return super().digests(weight) if self.topology.options["weighted"] else 40
