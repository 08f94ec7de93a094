"""PostgreSQL's range partitions."""

from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import Any

from ..case import Case, Keys, Peer
from ..postgres import psql
from ..sets import documented
from ..typed import cells, key_types, texts, with_typed_keys
from .postgres import TYPES, shared_server


def by_range(case: Case, keys: list[bytes]) -> list[int]:
    """The server has no locale, so it orders text by its bytes."""

    def literals(key: bytes) -> str:
        return ", ".join("'" + cell.replace("'", "''") + "'" for cell in cells(case, key))

    columns = {f"key{number}": TYPES[name] for number, name in enumerate(key_types(case))}
    least, most = (", ".join([word] * len(columns)) for word in ("MINVALUE", "MAXVALUE"))
    ends = [least, *map(literals, bounds_of(case)), most]
    declared = ", ".join(map(" ".join, columns.items()))
    rows = ", ".join(f"({number}, {literals(key)})" for number, key in enumerate(keys))
    script = [
        "BEGIN; SET LOCAL TIME ZONE 'UTC';",
        f"CREATE TABLE orders (number int, {declared}) PARTITION BY RANGE ({', '.join(columns)});",
        *(
            f"CREATE TABLE p{shard} PARTITION OF orders FOR VALUES FROM ({start}) TO ({end});"
            for shard, (start, end) in enumerate(pairwise(ends))
        ),
        f"INSERT INTO orders VALUES {rows};",
        "COPY (SELECT tableoid::regclass FROM orders ORDER BY number) TO STDOUT; ROLLBACK;",
    ]
    return [int(name[1:]) for name in psql(shared_server(), "\n".join(script)).split()]


def bounds_of(case: Case) -> list[bytes]:
    return [str(bound).encode() for bound in case.topology["bounds"]]


def with_bounds_as_keys(case: Case) -> Case:
    make = case.keys or texts

    def keys(random: Random) -> list[bytes]:
        assert not isinstance(make, Keys)
        return sorted({*make(random), *bounds_of(case)})

    return replace(case, keys=keys)


BOUNDS: list[tuple[str | list[str], list[Any]]] = [
    ("text", ["B", "a", "{", "é"]),
    ("int16", [-1000, 0, 5000]),
    ("int32", [-70_000, 1, 2**20]),
    ("int64", [-(2**40), -1, 2**53 + 1]),
    ("uuid", [f"{start}000000-0000-0000-0000-000000000000" for start in ("40", "80", "C0")]),
    ("date", ["1582-10-15", "4000-02-29", "7000-01-01"]),
    ("timestamp", ["1900-01-01", "1969-12-31 23:59:59.5", "2024-03-31T02:30:00+02:00"]),
    (["text", "int64"], ["a:-5", "a:100", "{\\::0"]),
]
TYPED = [
    Case(f"{key_type} keys", {"shards": len(bounds) + 1, "key_type": key_type, "bounds": bounds})
    for key_type, bounds in BOUNDS
]
CASES = list(map(with_bounds_as_keys, with_typed_keys([*documented("range"), *TYPED])))

PEERS = [Peer("PostgreSQL's ranges", "range", by_range, texts, CASES)]
