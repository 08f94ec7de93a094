"""Cuts many keys, in whichever form they came, into the batches that native calls take."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Generator
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any, TypeAlias

from . import _columns, _native
from ._arguments import count, plain_key, type_name
from ._columns import KeyColumns
from ._errors import exception, ok

Batch: TypeAlias = _native.Packer | _native.ArrowColumn | _native.Times | _native.Rows | memoryview

# The most keys and bytes in one block of copied keys. A block for one thread stays in the cache,
# yet is so large that waiting for the GIL again is rare. A block for several threads is large
# enough to be worth starting them.
BLOCK, SHARED_BLOCK, UNLIMITED = (1 << 16, 1 << 22), (1 << 18, 1 << 26), (sys.maxsize, sys.maxsize)

ONE_SHARD = array("I", [0])
_NO_KEYS = _native.Packer.start(0, 0, None, 0)


def batches(
    keys: Any, columns: KeyColumns = (), room: tuple[int, int] = BLOCK, start: int = 0
) -> Generator[Batch, None, None]:
    """Yield a whole column, or each block of an iterable. A batch lasts until the next is taken.

    Only a list or an array of objects may have a `start`.
    """
    kind = type(keys)
    if issubclass(kind, (str, bytes, bytearray)) or (kind is memoryview and keys.itemsize == 1):
        # These can be iterated, but nobody means a key for each character.
        raise _not_a_batch(f"a single {type_name(keys)}")
    if kind not in (list, tuple):
        keys = _columns.unwrapped(keys)
        with ExitStack() as held:
            if (column := _whole_column(keys, columns, held)) is not None:
                yield column
                return
    try:
        iterator = islice(keys, start, None) if start else iter(keys)
    except TypeError:
        raise _not_a_batch(type_name(keys)) from None
    packer = _native.Packer.start(*room, len(columns) or None, start)
    while ok(packer.refill(iterator, plain_key)):
        yield packer
    yield packer


def _whole_column(keys: Any, columns: KeyColumns, held: ExitStack) -> Batch | None:
    """Return None for keys that must be iterated. The batch lasts until `held` is closed."""
    if (fields := _columns.fields(keys, columns)) is not None:
        typed = zip(fields, columns or [False] * len(fields), strict=True)
        each = (closing(batches(field, [is_uuid], UNLIMITED)) for field, is_uuid in typed)
        return _native.Rows([next(held.enter_context(whole)) for whole in each])
    if _columns.holds_objects(keys):
        return None
    if (column := _columns.arrow_column(keys, columns)) is not None:
        return column
    keys, tick = _columns.as_ticks(keys)
    held.callback(_columns.pin(keys).clear)
    if (view := _columns.buffer_view(keys)) is None:
        return None
    held.enter_context(view)
    return view if tick is None else _native.Times(view, tick)


def _not_a_batch(got: str) -> Exception:
    return exception("wrong_type", f"keys must be an iterable or a column of keys, not {got}")


def route(
    target: _native.Handle | int,
    keys: Any,
    threads: Any = 1,
    into: array[int] | None = None,
    to_nodes: bool = False,
) -> array[int]:
    """Return each key's shard by a router or a shard count, or else the index of its node."""
    threads = 1 if threads is None else count("threads", threads)
    if into is not None and (type(into) is not array or into.typecode != "I"):
        got = f"one of type '{into.typecode}'" if type(into) is array else type_name(into)
        raise exception("wrong_type", f"into must be an array.array of type 'I', not {got}")
    done, shards = 0, ONE_SHARD * 0
    if type(keys) is not list:
        keys = _columns.unwrapped(keys)
    if threads == 1 and (type(keys) is list or _columns.is_object_array(keys)):
        shards, goes_on = ONE_SHARD * len(keys), True
        while goes_on:
            done, goes_on = ok(_native.route_objects(target, to_nodes, keys, done, shards))
    if not done or done < len(shards):
        del shards[done:]
        # A bad count is refused before any key is taken.
        ok(_native.route(target, to_nodes, _NO_KEYS, threads, ONE_SHARD * 0))
        columns = () if isinstance(target, int) else key_columns(target)
        for batch in batches(keys, columns, SHARED_BLOCK if threads > 1 else BLOCK, done):
            part = into if into is not None and _can_fill(into, batch) else ONE_SHARD * len(batch)
            ok(_native.route(target, to_nodes, batch, threads, part))
            if shards:
                shards += part
            else:
                shards = part
    if into is None or into is shards:
        return shards
    into[:] = shards
    return into


def replicas_of(router: _native.Handle, keys: Any, n: Any, to_nodes: bool) -> array[int]:
    """Return `n` shards for each key, or else the indexes of `n` nodes."""
    n, found = count("replicas", n), ONE_SHARD * 0
    # A bad count is refused before memory is taken for it.
    ok(router._replicas_many(_NO_KEYS, n, to_nodes, found))
    for batch in batches(keys, key_columns(router)):
        part = ONE_SHARD * (len(batch) * n)
        ok(router._replicas_many(batch, n, to_nodes, part))
        found += part
    return found


def key_columns(owner: _native.Handle | _native.ClusterHandle) -> KeyColumns:
    return ok(owner._key_columns())


def _can_fill(into: array[int], batch: Batch) -> bool:
    if not isinstance(batch, _native.ArrowColumn | memoryview) or len(into) != len(batch):
        return False
    return not any(owner() is into for owner in _columns.pin(batch))
