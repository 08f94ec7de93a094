"""Vitess's xxhash and hash vindexes."""

import re
from collections.abc import Iterable

from xxhash import xxh64_intdigest as xxh64

from ..columns import integer_bits
from ..model import Topology
from ..modulo import Unordered
from ..options import Choice
from ..refusal import refuse

BOUND = "((?:[0-9a-fA-F]{2}){0,8})"

# The tables of FIPS 46-3, with bits counted from 0. Each S-box is its four rows in hexadecimal.
S_BOXES = [
    "e4d12fb83a6c5907 0f74e2d1a6cb9538 41e8d62bfc973a50 fc8249175b3ea06d",
    "f18e6b34972dc05a 3d47f28ec01a69b5 0e7ba4d158c6932f d8a13f42b67c05e9",
    "a09e63f51dc7b428 d709346a285ecbf1 d6498f30b12c5ae7 1ad069874fe3b52c",
    "7de3069a1285bc4f d8b56f03472c1ae9 a690cb7df13e5284 3f06a1d8945bc72e",
    "2c417ab6853fd0e9 eb2c47d150fa3986 421bad78f9c5630e b8c71e2d6f09a453",
    "c1af92680d34e75b af427c9561de0b38 9ef528c3704a1db6 432c95fabe17608d",
    "4b2ef08d3c975a61 d0b7491ae35c2f86 14bdc37eaf680592 6bd814a7950fe23c",
    "d2846fb1a93e50c7 1fd8a374c56b0e92 7b419ce206adf358 21e74a8dfc90356b",
]
P = [15, 6, 19, 20, 28, 11, 27, 16, 0, 14, 22, 25, 4, 17, 30, 9]
P += [1, 7, 23, 13, 31, 26, 2, 8, 18, 12, 29, 5, 21, 10, 3, 24]
IP = [bit for first in (57, 59, 61, 63, 56, 58, 60, 62) for bit in range(first, -1, -8)]


def des_with_zero_key(block: int) -> int:
    """Every round's key is 0 too, so none is mixed in."""
    bits = "".join(f"{block:064b}"[at] for at in IP)
    left, right = bits[:32], bits[32:]
    for _ in range(16):
        sixes = [(right[-1] + right + right[0])[at : at + 6] for at in range(0, 32, 4)]
        digits = (
            box.split()[int(six[0] + six[5], 2)][int(six[1:5], 2)]
            for box, six in zip(S_BOXES, sixes, strict=True)
        )
        boxed = f"{int(''.join(digits), 16):032b}"
        mixed = int(left, 2) ^ int("".join(boxed[at] for at in P), 2)
        left, right = right, f"{mixed:032b}"
    return int("".join((right + left)[IP.index(at)] for at in range(64)), 2)


def range_of(name: str) -> range:
    found = re.fullmatch(f"{BOUND}-{BOUND}", "-" if name == "0" else name) or refuse(name)
    start, end = (int(digits.ljust(16, "0"), 16) for digits in found.groups())
    return range(start, end if found[2] else 2**64) or refuse(name)


class Vitess(Unordered):
    name = "vitess"
    fields = frozenset({"nodes"})
    options = {"vindex": Choice(("xxhash", "hash"))}
    sorts_nodes = loses_any_node = True

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.is_xxhash = topology.options["vindex"] == "xxhash"
        self.ranges = {node.name: range_of(node.name) for node in topology.nodes}
        covered = 0
        before: list[str] = []
        for name, ids in sorted(self.ranges.items(), key=lambda it: (it[1].start, it[1].stop)):
            if ids.start != covered:
                refuse("gap" if ids.start > covered else "overlap", *before, name)
            covered, before = ids.stop, [name]
        if covered < 2**64:
            refuse("gap", *before)

    def hashed(self, key: bytes) -> bytes:
        return key if self.is_xxhash else integer_bits(key)

    def hash(self, key: bytes) -> int:
        if self.is_xxhash:
            return int.from_bytes(xxh64(key).to_bytes(8, "little"), "big")
        return des_with_zero_key(int.from_bytes(key, "big"))

    def order(self, h: int) -> Iterable[int]:
        return [shard for shard, ids in enumerate(self.ranges.values()) if h in ids]
