"""Keys that are the text of typed values, and the cases that use them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from uuid import UUID

from .case import KEY_COUNT, Case, MakeKeys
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


TYPED_KEYS: dict[str, MakeKeys] = {
    "int32": partial(integers, 32),
    "int64": partial(integers, 64),
    "uuid": uuids,
}


def with_typed_keys(cases: list[Case]) -> list[Case]:
    """Gives a case with a `key_type` keys of that type."""
    return [replace(c, keys=TYPED_KEYS.get(c.topology.get("key_type", ""), c.keys)) for c in cases]


def of_each_type(cases: list[Case]) -> list[Case]:
    return with_typed_keys([case for name in TYPED_KEYS for case in having(cases, key_type=name)])
