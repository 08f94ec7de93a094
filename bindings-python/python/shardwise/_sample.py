"""Feeds a check or a plan its keys, and their weights."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from . import _native
from ._arguments import count, type_name
from ._batches import batches
from ._columns import KeyColumns
from ._errors import exception, ok


def replica_count(replicas: object) -> int | None:
    return None if replicas is None else count("replicas", replicas)


def add_keys(
    analysis: _native.Check | _native.Plan, keys: object, columns: KeyColumns, weights: object
) -> None:
    if weights is None:
        for batch in () if keys is None else batches(keys, columns):
            ok(analysis.add(batch, None))
        return
    if keys is None:
        raise exception("wrong_type", "weights need the keys that they belong to")
    if not isinstance(weights, Iterable) or isinstance(weights, str | bytes | Mapping):
        message = f"weights must be an iterable of numbers, not {type_name(weights)}"
        raise exception("wrong_type", message)
    remaining, taken = iter(weights), 0
    for batch in batches(keys, columns):
        ok(analysis.add(batch, _next_weights(remaining, len(batch), taken)))
        taken += len(batch)
    for _ in remaining:
        raise exception("invalid_buffer", f"there are more weights than the {taken:,} keys")


def _next_weights(remaining: Iterator[Any], wanted: int, taken: int) -> bytes:
    given, weights = list(islice(remaining, wanted)), array("d")
    try:
        weights.extend(given)
    except (TypeError, OverflowError):
        index, got = taken + len(weights), type_name(given[len(weights)])
        message = f"key {index}: a weight must be a number that a float can hold; got {got}"
        raise exception("wrong_type", message, index) from None
    if len(weights) < wanted:
        index = taken + len(weights)
        raise exception("invalid_buffer", f"key {index}: there are fewer weights than keys", index)
    return weights.tobytes()
