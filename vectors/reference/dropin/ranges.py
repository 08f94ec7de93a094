"""Ranges of keys. Values are compared here, and not the bytes that `explain` shows."""

from collections.abc import Iterable
from dataclasses import replace
from uuid import UUID

from ..columns import TYPES, Choices, Column, read_columns
from ..model import Topology
from ..modulo import Unordered
from ..options import Option, Options
from ..refusal import Refusal, refuse
from ..typed import SECOND
from ..written import Date, Timestamp, written


class Bounds(Option):
    def read(self, name: str, value: object) -> list[str]:
        if not isinstance(value, list):
            refuse(name)
        rows = [bound if isinstance(bound, list) else [bound] for bound in value]
        for index, row in enumerate(rows):
            if not row or any(type(column) not in (str, int) for column in row):
                refuse(f"{name}[{index}]")
        return [written(tuple(row)).decode() for row in rows]


class KeyTypes(Choices):
    always_written = True


def is_value(text: str, key_type: str) -> bool:
    try:
        return bool(read_columns(text.encode(), key_type))
    except Refusal:
        return False


def default_type(options: Options) -> str:
    bounds = options["bounds"]
    for key_type in ("int64", "uuid", "date", "timestamp"):
        if bounds and all(is_value(bound, key_type) for bound in bounds):
            refuse("key_type", key_type)
    return "text"


def spelling(key_type: str, value: Column) -> object:
    if isinstance(value, int) and key_type in ("date", "timestamp"):
        return Date(value) if key_type == "date" else Timestamp(value)
    return value.encode("latin-1") if isinstance(value, str) and key_type == "bytes" else value


def sorting_bytes(key_type: str, value: Column, is_composite: bool) -> bytes:
    if isinstance(value, UUID):
        return value.bytes
    if isinstance(value, int) and key_type == "timestamp":
        return ((value // SECOND + 2**63) << 32 | value % SECOND).to_bytes(12, "big")
    if isinstance(value, int):
        return (value + 2**63).to_bytes(8, "big")
    text = value.encode("latin-1" if key_type == "bytes" else "utf-8")
    return text.replace(b"\0", b"\0\1") + b"\0\0" if is_composite else text


class Range(Unordered):
    name = "range"
    options = {
        "bounds": Bounds(lambda _: []),
        "key_type": KeyTypes((*TYPES, "bytes"), default_type),
    }
    max_shards = 100_000
    hash_bits = None

    def __init__(self, topology: Topology) -> None:
        self.key_type = topology.options["key_type"]
        rows = []
        for index, bound in enumerate(topology.options["bounds"]):
            try:
                rows.append(read_columns(bound.encode(), self.key_type))
            except Refusal as refusal:
                refuse(f"bounds[{index}]", *refusal.words)
        if len(rows) != topology.shard_count - 1:
            refuse("bounds")
        # Python orders text by code points, as its UTF-8 is ordered by bytes.
        self.bounds = [[value for _, value in row] for row in rows]
        for index in range(1, len(rows)):
            if self.bounds[index] <= self.bounds[index - 1]:
                refuse(f"bounds[{index}]", f"bounds[{index - 1}]")
        texts = [written(tuple(spelling(*column) for column in row)).decode() for row in rows]
        super().__init__(replace(topology, options={**topology.options, "bounds": texts}))
        self.values: dict[bytes, list[Column]] = {}

    def hashed(self, key: bytes) -> bytes:
        row = read_columns(key, self.key_type)
        hashed = b"".join(sorting_bytes(*column, len(row) > 1) for column in row)
        self.values[hashed] = [value for _, value in row]
        return hashed

    def order_of_key(self, key: bytes) -> Iterable[int]:
        return [sum(bound <= self.values[key] for bound in self.bounds)]
