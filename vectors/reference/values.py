"""The rules for keys, raw hashes and counts."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from .refusal import Refusal

MAX_SHARDS = 2**31 - 1
Result = TypeVar("Result")


def key_bytes(key: object) -> bytes:
    if isinstance(key, bytes):
        return key
    if isinstance(key, str):
        try:
            return key.encode()
        except UnicodeEncodeError:
            raise Refusal("invalid_text", "surrogate") from None
    if type(key) is not int:
        raise Refusal("wrong_type", "key")
    if not -(2**63) <= key < 2**64:
        raise Refusal("integer_out_of_range", "integer")
    return str(key).encode()


def batch_bytes(keys: Iterable[object]) -> list[bytes]:
    return each_key(key_bytes, keys)


def each_key(call: Callable[[object], Result], keys: Iterable[object]) -> list[Result]:
    batch = []
    for index, key in enumerate(keys):
        try:
            batch.append(call(key))
        except Refusal as refusal:
            refusal.index = index
            refusal.words.insert(0, f"key {index}: ")
            raise
    return batch


def tag(key: bytes) -> bytes:
    inside, closed, _ = key.partition(b"{")[2].partition(b"}")
    return inside if closed and inside else key


def raw_hash(value: int) -> int:
    if not -(2**63) <= value < 2**64:
        raise Refusal("invalid_hash", "hash")
    return value % 2**64


def whole(value: object) -> int | None:
    """The value as an integer, if it is a number and exactly whole."""
    if type(value) is int:
        return value
    if isinstance(value, float | Decimal) and math.isfinite(value) and value == int(value):
        return int(value)
    return None


def shard_count(value: object, most: int = MAX_SHARDS) -> int:
    count = whole(value)
    if count is None:
        raise Refusal("invalid_shard_count", "shard")
    if not 1 <= count <= most:
        raise Refusal("invalid_shard_count", "shard", count)
    return count
