"""The lookups that need no router."""

from __future__ import annotations

import sys
from array import array
from typing import SupportsIndex

from . import _native
from ._arguments import count, plain_key, raw_hash
from ._batches import route
from ._errors import ok
from ._types import Key, Keys


def shard(key: Key, shards: SupportsIndex) -> int:
    """Return the key's shard, from 0 to `shards` - 1: Jump over the key's XXH64.

    A key is text (hashed as UTF-8), bytes, or an integer, UUID, date or datetime (each hashed as
    its text; a naive datetime is in UTC). A tuple or list of these is one key of several columns.

    >>> shard("user:123", 1024)
    928
    """
    return ok(_native.shard(count("shards", shards), plain_key(key)))


def shard_many(
    keys: Keys, shards: SupportsIndex, *, threads: SupportsIndex = 1, into: array[int] | None = None
) -> array[int]:
    """Return each key's shard, packed in an `array.array` that NumPy views without a copy.

    `keys` is any iterable of keys, a NumPy array or an Arrow column; a tuple here is many keys, not
    one. A large batch is shared among up to `threads` threads, and other Python threads keep
    running. Given `into`, an earlier result, it writes over that and returns it; nothing else may
    use that array's memory during the call.

    >>> shard_many(["user:123", b"order:456"], 1024)
    array('I', [928, 677])
    """
    return route(count("shards", shards), keys, threads, into)


def xxh64(key: Key) -> int:
    """Return the key's XXH64 with seed 0, unsigned.

    >>> xxh64("user:123")
    12838382303697200627
    """
    return ok(_native.xxh64(plain_key(key)))


def jump(hash: SupportsIndex, shards: SupportsIndex) -> int:
    """Return the shard of a 64-bit hash, signed or unsigned, by Jump consistent hashing.

    >>> jump(12838382303697200627, 1024)
    928
    """
    return ok(_native.shard_of_hash(raw_hash(hash), count("shards", shards)))


_native.install_fast_calls(sys.modules[__name__])
