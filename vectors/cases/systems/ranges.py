"""Ranges of keys, of each type."""

from typing import Any

from ..builder import Vectors
from ..dropin import around
from ..dropin_refusals import named, refuse_each

HALF = "80000000-0000-0000-0000-000000000000"
# Each type's bounds, some in a spelling that the canonical form changes, and keys beside them.
TYPED: list[tuple[str | list[str], list[Any], list[object]]] = [
    ("int16", [-5, "7"], [-(2**15), *around(-5, 7), 2**15 - 1]),
    ("int32", [0], [-(2**31), *around(0), 2**31 - 1]),
    ("int64", [-1, 999, 1000, str(2**53 + 1)], [-(2**63), *around(-1, 999, 2**53 + 1), 2**63 - 1]),
    (
        "text",
        ["", "B", "a", "customer", "customer1", "\uffff"],
        ["", "A", "B", "Z", "a\0", "custome", "customer", "customer\0", "customer2", "é", "😂"],
    ),
    ("bytes", ["é"], [b"", b"\xc3", b"\xc3\xa8\xff", "é", b"\xff"]),
    ("text", [10, 9], [1, 10, 89, 9, 100]),
    (
        "uuid",
        ["{4000000A-0000-0000-0000-000000000000}", HALF],
        ["4000000a" + "0" * 24, "40000009" + "F" * 24, "7" + "f" * 31, HALF, "f" * 32],
    ),
    (
        "date",
        ["1969-12-31", "20240301"],
        ["0001-01-01", "1969-12-30", "1969-12-31", "2024-02-29", "2024-03-01T00:00:00Z"],
    ),
    (
        "timestamp",
        ["1969-12-31 23:59:59.5", "2024-01-01T02:00:00+02:00"],
        [
            *("1969-12-31T23:59:59.499999999Z", "1969-12-31T23:59:59.5Z", "1970-01-01"),
            *("2024-01-01T00:59:59+01:00", "2023-12-31T19:00:00-05:00"),
        ],
    ),
    (
        ["text", "int32"],
        [["a", 5], "a\0:0", ["a:b", -1]],
        [":9", "a:4", "a:5", "a:10", "a\0:-1", "a\0:0", "a\1:0", "a\\:b:-2", "a\\:b:-1"],
    ),
    (
        ["int64", "timestamp"],
        [[7, "2024-01-01 12:00"]],
        ["6:2025-01-01", "7:2024-01-01", "7:2024-01-01T12\\:00", "8:2020-01-01"],
    ),
]
IDS = named("range", ["old", "new"], key_type="int64", bounds=[1000])


def ranges(bounds: Any, **options: object) -> dict[str, Any]:
    return {"algorithm": "range", "shards": len(bounds) + 1, "bounds": bounds, **options}


def add(vectors: Vectors) -> None:
    for number, (key_type, bounds, keys) in enumerate(TYPED):
        case = vectors.router("keys beside the bounds", ranges(bounds, key_type=key_type))
        case.shard(vectors.keys(f"beside-bounds-{number}", keys))
        case.explain(vectors.keys(f"beside-bounds-{number}-explained", keys[1:3]))
    vectors.router("one shard needs no bounds", ranges([])).replicas("one", 1)
    vectors.checksum(ranges(["key:2", "key:55", "key:7"]), 2_000)
    case = vectors.router("prefixes come before the type", IDS | {"strip_prefix": "user:"})
    case.shard(vectors.keys("prefixed-ids", ["user:999", "user:1000", 20_000]))

    vectors.refuse("range: not of its type", "node", topology=IDS, key="user:1")
    vectors.refuse("range: no hash", "shard_of_hash", topology=IDS, hash=1)
    vectors.refuse("range: replicas", "replica_shards", topology=IDS, key=1, count=2)
    vectors.refuse("range: a node with no bound", "with_nodes", topology=IDS, argument=["newer"])
    vectors.refuse("range: a bound with no node", "without_nodes", topology=IDS, argument=["new"])
    refuse_each(
        vectors,
        [
            ("bounds out of order", ranges([1, 20, 3], key_type="int64")),
            ("bounds out of order", ranges(["a", "B"])),
            ("bounds out of order", ranges(["2024-01-01", "20240101"], key_type="date")),
            ("a bound of another type", ranges([1, 2**15], key_type="int16")),
            ("a bound of another type", ranges([[1]], key_type=["int64", "text"])),
            *(("no key_type", ranges([bound])) for bound in (1000, HALF, "2024-01-01")),
            ("too few bounds", IDS | {"bounds": []}),
            ("a fraction", IDS | {"bounds": [1.5]}),
            ("a bound with no columns", IDS | {"bounds": [[]]}),
            ("one bound, not a list", IDS | {"bounds": "1000"}),
            ("down", IDS | {"down": ["old"]}),
            ("a weight", IDS | {"nodes": ["old", {"name": "new", "weight": 2}]}),
        ],
    )
