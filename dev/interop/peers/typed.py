"""Keys that are the text of typed values, and the cases that use them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta, timezone
from functools import partial
from random import Random
from uuid import UUID

from .case import KEY_COUNT, Case, Keys, MakeKeys, fresh_keys
from .sets import having


def distinct(make: Callable[[], object], *edges: object) -> list[bytes]:
    values = set(edges)
    while len(values) < len(edges) + KEY_COUNT:
        values.add(make())
    return sorted(str(value).encode() for value in values)


def integers(bits: int, random: Random) -> list[bytes]:
    half = 2 ** (bits - 1)
    return distinct(
        lambda: random.randrange(-half, half) >> random.randrange(bits), 0, -1, -half, half - 1
    )


def uuids(random: Random) -> list[bytes]:
    return distinct(lambda: UUID(int=random.getrandbits(128)), UUID(int=0))


def dates(random: Random) -> list[bytes]:
    last = date.max.toordinal()
    return distinct(lambda: date.fromordinal(random.randint(1, last)), date.min, date.max)


def timestamps(random: Random) -> list[bytes]:
    """Microseconds from 1827 to 2112, each written with an offset of its own."""

    def timestamp() -> str:
        since_1970 = timedelta(microseconds=random.randrange(-(2**52), 2**52))
        zone = timezone(timedelta(minutes=15 * random.randrange(-48, 56)))
        return (datetime.fromtimestamp(0, zone) + since_1970).isoformat()

    return distinct(timestamp)


TYPED_KEYS: dict[str, MakeKeys] = {
    "int16": partial(integers, 16),
    "int32": partial(integers, 32),
    "int64": partial(integers, 64),
    "uuid": uuids,
    "date": dates,
    "timestamp": timestamps,
}
# The types that nearly every system has, and those that only some have.
COMMON_TYPES = ("int32", "int64", "uuid")
RARER_TYPES = ["int16", "date", "timestamp"]


def texts(random: Random) -> list[bytes]:
    """Any text that every database can hold, with some that is long."""
    keys = fresh_keys(Case("", {}), Keys.TEXT, random)
    long = [("é" * length + "x").encode() for length in (64, 100, 1000)]
    return [key for key in keys if key and b"\0" not in key] + long


def rows(key_types: list[str], random: Random) -> list[bytes]:
    columns = [
        TYPED_KEYS[name](random) if name != "text" else [b"", *texts(random)] for name in key_types
    ]
    shuffled = zip(*(random.sample(column, KEY_COUNT) for column in columns), strict=True)
    return [b":".join(re.sub(rb"[\\:]", rb"\\\g<0>", cell) for cell in row) for row in shuffled]


def key_types(case: Case) -> list[str]:
    given = case.topology.get("key_type", "text")
    return [given] if isinstance(given, str) else given


def cells(case: Case, key: bytes) -> list[str]:
    """The text of each of the key's columns."""
    if len(key_types(case)) == 1:
        return [key.decode()]
    escaped = re.findall(r"((?:\\.|[^\\:])*):", f"{key.decode()}:", re.S)
    return [re.sub(r"\\(.)", r"\1", cell) for cell in escaped]


def with_typed_keys(cases: list[Case]) -> list[Case]:
    """Gives a case with a `key_type` keys of that type."""

    def keys(case: Case) -> Keys | MakeKeys | None:
        names = key_types(case)
        return partial(rows, names) if len(names) > 1 else TYPED_KEYS.get(names[0], case.keys)

    return [replace(case, keys=keys(case)) for case in cases]


def of_each_type(cases: list[Case], types: Iterable[str | list[str]] = COMMON_TYPES) -> list[Case]:
    return with_typed_keys([case for name in types for case in having(cases, key_type=name)])
