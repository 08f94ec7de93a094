"""Python values as the JSON that the core parses and judges."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import TypedDict

from ._arguments import is_typed, typed_key
from ._errors import exception, ok


class Named(TypedDict):
    name: str


class Node(Named, total=False):
    """A node with more than a name.

    >>> Router([Node(name="a", weight=2.5, zone="eu-1"), "b"]).nodes
    ['a', 'b']
    """

    address: str
    id: int
    weight: float
    zone: str
    tokens: Sequence[int | str]
    dedicated: bool


def to_json(value: object) -> str:
    # Unescaped, a lone surrogate is refused on its way to the core.
    return json.dumps(plain(value), ensure_ascii=False, separators=(",", ":"))


def object_json(**fields: object) -> str:
    return to_json({name: value for name, value in fields.items() if value is not None})


def plain(value: object) -> object:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        # JSON has no NaN or infinity. As text they reach the core, which names the field.
        return float(value) if math.isfinite(value) else json.dumps(float(value))
    if is_typed(value):
        # A bound of `range` is written as its key is.
        return ok(typed_key(value)).decode()
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, set | frozenset):
        # Order numbers the nodes of some algorithms, and a set's differs from process to process.
        return [plain(item) for item in sorted(value, key=str)]
    if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray | memoryview):
        return [plain(item) for item in value]
    message = f"a topology holds text, numbers, lists and dicts, not {type(value).__name__}"
    raise exception("wrong_type", message)
