"""ClickHouse's Distributed table."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

import siphash24  # type: ignore[import-not-found]
from clickhouse_cityhash.cityhash import CityHash64  # type: ignore[import-untyped]

from ..columns import TYPES, column_bytes, fmix64, read_column, wrong_type
from ..model import Topology
from ..modulo import Unordered
from ..options import Choice
from ..refusal import refuse
from ..typed import SECOND


class Clickhouse(Unordered):
    name = "clickhouse"
    fields = frozenset({"shards", "nodes", "weight"})
    options = {"hash": Choice(("cityhash64", "siphash64", "number")), "key_type": Choice(TYPES)}

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.kind: str = topology.options["key_type"]
        self.is_number = topology.options["hash"] == "number"
        if self.is_number and not self.kind.startswith(("int", "text")):
            refuse("key_type", "integer")
        if any(node.weight % 1 for node in topology.nodes):
            refuse("weight")
        self.ends = list(accumulate(int(node.weight) for node in topology.nodes))

    def hashed(self, key: bytes) -> bytes:
        if self.kind == "text" and self.is_number:
            if not re.fullmatch(rb"0|-?[1-9][0-9]*", key) or not -(2**63) <= int(key) < 2**64:
                raise wrong_type("integer")
            if int(key) < 0:
                raise wrong_type("negative", "key_type")
            return int(key).to_bytes(8, "little")
        if self.kind == "text":
            return key
        column = read_column(key, self.kind)
        if self.kind in ("date", "timestamp") and isinstance(column, int):
            unit, size = (1, 2) if self.kind == "date" else (SECOND, 4)
            if column % unit or not 0 <= column // unit < 256**size:
                raise wrong_type("ClickHouse's Date", "1970")
            return (column // unit).to_bytes(size, "little")
        value = column_bytes(self.kind, column, "little")
        return value[:8][::-1] + value[8:][::-1] if self.kind == "uuid" else value

    def hash(self, key: bytes) -> int:
        if self.is_number:
            return int.from_bytes(key, "little", signed=True) % (1 << max(32, 8 * len(key)))
        if self.topology.options["hash"] == "siphash64":
            return int.from_bytes(siphash24.siphash24(key).digest(), "little")
        if self.kind not in ("text", "uuid"):
            return fmix64(int.from_bytes(key, "little") ^ 0x4CF2D2BAAE6DA887)
        return int(CityHash64(key))

    def order(self, h: int) -> Iterable[int]:
        return [bisect_right(self.ends, h % self.ends[-1])] if self.ends else super().order(h)
