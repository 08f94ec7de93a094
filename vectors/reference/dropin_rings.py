"""The drop-in algorithms that are rings, written from docs/drop-in-spec.md."""

import math
import re
import struct
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from hashlib import md5

from .model import Node, Placement, Refusal, Topology
from .native import MAX_POINTS

WORD = 2**32 - 1
JAVA_ADDRESS = re.compile(
    r"([^/]+/)?(O(\.O){3}|G(:G){7}(%[^]:/]+)?|\[G(:G){7}(%[^]:/]+)?\]):[1-9][0-9]*".replace(
        "O", "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])"
    ).replace("G", "(0|[1-9a-f][0-9a-f]{0,3})")
)


def single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


def md5_words(data: bytes) -> tuple[int, ...]:
    return struct.unpack("<4I", md5(data).digest())


def signed(data: bytes) -> Iterable[int]:
    return memoryview(data).cast("b")


def fnv1a_64(data: bytes) -> int:
    h = 0x84222325
    for byte in signed(data):
        h = (h ^ byte) * 0x1B3 & WORD
    return h


def one_at_a_time(data: bytes) -> int:
    h = 0
    for byte in signed(data):
        h = (h + byte) * 1025 & WORD
        h ^= h >> 6
    h = h * 9 & WORD
    return (h ^ h >> 11) * 32769 & WORD


class MirroredRing(Placement):
    """The ketama ring. A subclass changes what its system does differently."""

    fields = frozenset({"nodes", "weight", "zone", "down"})
    loses_any_node = True
    hash_bits: int | None = 32
    hashes: tuple[str, ...] = ()
    whole_weights = True
    takes_weight_0 = False
    takes_down = False
    passes_equal_point = False

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        nodes = topology.nodes
        self.total = 0.0
        for node in nodes:  # not sum(), which compensates for rounding from Python 3.12
            self.total += node.weight
        self.check()
        self.points = sorted(
            (position, self.rank(shard), shard)
            for shard, node in enumerate(nodes)
            for position in self.positions(node)
        )

    def check(self) -> None:
        topology = self.topology
        if topology.hash not in (None, *self.hashes):
            raise Refusal("invalid_topology", "hash", topology.hash, *self.hashes)
        if topology.down and not self.takes_down:
            raise Refusal("invalid_topology", "down", self.name, "without_nodes")
        has_weights = topology.weighted or "weighted" not in self.fields
        labels = set()
        for node in topology.nodes:
            if node.weight != 1 and not has_weights:
                raise Refusal("invalid_topology", "weight", "weighted", node.name)
            fractional = self.whole_weights and node.weight % 1
            if fractional or node.weight == 0 and not self.takes_weight_0:
                raise Refusal("invalid_topology", "weight", self.name, node.name)
            if self.label(node.name) in labels:
                raise Refusal("invalid_topology", "same server", node.name)
            labels.add(self.label(node.name))
        if self.total >= 2**31:
            raise Refusal("limit_exceeded", "weight")

    def refuse_name(self, name: str, *words: str) -> None:
        raise Refusal("invalid_topology", self.name, name, *words)

    def label(self, name: str) -> str:
        return name

    def rank(self, shard: int) -> object:
        """Of equal points, the least rank's comes first."""
        return shard

    def digests(self, weight: float) -> int:
        share = single(single(weight) / single(self.total))
        return math.floor(single(single(share * 160) / 4 * len(self.topology.nodes)))

    def texts(self, node: Node, count: int) -> list[bytes]:
        return [f"{self.label(node.name)}-{i}".encode() for i in range(count)]

    def positions(self, node: Node) -> Iterable[int]:
        texts = self.texts(node, self.digests(node.weight))
        return [word for text in texts for word in md5_words(text)]

    def points_by_weight(self, node: Node) -> int:
        if 160 * self.total > MAX_POINTS:
            raise Refusal("limit_exceeded", "points")
        return 160 * int(node.weight)

    def unreachable(self) -> set[int]:
        return set(range(self.topology.shard_count)) - {shard for _, _, shard in self.points}

    def hash(self, key: bytes) -> int:
        if self.topology.hash == "fnv1a_64":
            return fnv1a_64(key)
        return one_at_a_time(key) if self.topology.hash == "one_at_a_time" else md5_words(key)[0]

    def order(self, h: int) -> Iterator[int]:
        start = bisect_left(self.points, (h + self.passes_equal_point,))
        for step in range(len(self.points)):
            yield self.points[(start + step) % len(self.points)][2]


class Libmemcached(MirroredRing):
    name = "libmemcached"
    fields = MirroredRing.fields | {"hash", "weighted"}
    hashes = ("md5", "one_at_a_time")
    default_weighted = True

    def __init__(self, topology: Topology) -> None:
        self.takes_down = not topology.weighted
        super().__init__(topology)

    @staticmethod
    def default_hash(weighted: bool) -> str:
        return "md5" if weighted else "one_at_a_time"

    def label(self, name: str) -> str:
        if name.startswith("/") and not re.search(r":[0-9]+\Z", name):
            self.refuse_name(name, ":0")
        return name.removesuffix(":11211")

    def positions(self, node: Node) -> Iterable[int]:
        if self.topology.weighted:
            return super().positions(node)
        return map(self.hash, self.texts(node, 100))


class Twemproxy(MirroredRing):
    name = "twemproxy"
    fields = MirroredRing.fields | {"hash", "hash_tags"}
    hashes = ("fnv1a_64", "md5")

    @staticmethod
    def default_hash(weighted: bool) -> str:
        return "fnv1a_64"

    def label(self, name: str) -> str:
        label = name.removesuffix(":11211")
        if label == name and name.startswith("/"):
            label += ":"
        if len(label.encode()) > 255:
            self.refuse_name("255")
        return label

    def rank(self, shard: int) -> object:
        label = self.label(self.topology.nodes[shard].name).encode()
        return len(label), label

    def hash(self, key: bytes) -> int:
        return super().hash(key) if key else 0


class Spymemcached(MirroredRing):
    name = "spymemcached"
    fields = MirroredRing.fields | {"weighted"}
    takes_weight_0 = True

    def label(self, name: str) -> str:
        if not JAVA_ADDRESS.fullmatch(name) or int(name.rpartition(":")[2]) > 65535:
            self.refuse_name(name, "HOST/IP:PORT")
        return name

    def rank(self, shard: int) -> object:
        return -shard

    def digests(self, weight: float) -> int:
        return super().digests(weight) if self.topology.weighted else 40


class NodeHashring(MirroredRing):
    name = "node-hashring"
    whole_weights = False

    def digests(self, weight: float) -> int:
        return math.floor(weight / self.total * 40 * len(self.topology.nodes))


class Uhashring(MirroredRing):
    name = "uhashring"
    fields = MirroredRing.fields | {"hash"}
    hashes = ("md5", "ketama")
    takes_weight_0 = passes_equal_point = True

    def __init__(self, topology: Topology) -> None:
        self.is_ketama = topology.hash == "ketama"
        self.takes_down = not self.is_ketama
        self.hash_bits = 32 if self.is_ketama else None
        super().__init__(topology)

    @staticmethod
    def default_hash(weighted: bool) -> str:
        return "md5"

    def rank(self, shard: int) -> object:
        return -shard

    def digests(self, weight: float) -> int:
        return 40 * len(self.topology.nodes) * int(weight) // int(self.total)

    def positions(self, node: Node) -> Iterable[int]:
        if self.is_ketama:
            return super().positions(node)
        return map(self.hash, self.texts(node, self.points_by_weight(node)))

    def hash(self, key: bytes) -> int:
        return super().hash(key) if self.is_ketama else int(md5(key).hexdigest(), 16)


class Nginx(MirroredRing):
    name = "nginx"
    takes_down = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        first_at = {point[0]: point for point in reversed(self.points)}
        self.points = sorted(first_at.values())

    def label(self, name: str) -> str:
        if name[:5].lower() == "unix:":
            return name[5:] + "\0"
        address = re.fullmatch(r"(.*):([0-9]*)", name, re.S)
        return f"{address[1]}\0{address[2]}" if address else name + "\0"

    def positions(self, node: Node) -> Iterator[int]:
        point = 0
        for _ in range(self.points_by_weight(node)):
            point = zlib.crc32(self.label(node.name).encode() + point.to_bytes(4, "little"))
            yield point

    def hash(self, key: bytes) -> int:
        return zlib.crc32(key)


ALGORITHMS: list[type[Placement]] = [
    Libmemcached,
    Twemproxy,
    Spymemcached,
    NodeHashring,
    Uhashring,
    Nginx,
]
