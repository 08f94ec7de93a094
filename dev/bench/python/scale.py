"""The jobs that show how cost follows threads, batch size and key length."""

import random
from functools import cache, partial
from typing import Any

import shardwise
from jobs import KEY_COUNT, SHARDS, Job, ours_batch, ours_each, text_keys

MOST_KEYS = 10 * KEY_COUNT
LONG_KEY_BYTES = 1 << 24


@cache
def column() -> Any:
    import pyarrow

    return pyarrow.array(text_keys() * (MOST_KEYS // KEY_COUNT))


@cache
def batches_of(size: int) -> list[list[str]]:
    keys = column()[: max(size, KEY_COUNT)].to_pylist()
    return [keys[start : start + size] for start in range(0, len(keys), size)]


def route_batches(batches: list[list[str]]) -> None:
    shard_many = shardwise.shard_many
    for batch in batches:
        shard_many(batch, SHARDS)


@cache
def keys_of(length: int) -> list[bytes]:
    return [random.randbytes(length) for _ in range(LONG_KEY_BYTES // length)]


@cache
def column_and_result() -> tuple[Any, Any]:
    return column(), ours_batch(column())


def route_into(column_and_result: tuple[Any, Any], threads: int) -> None:
    keys, into = column_and_result
    ours_batch(keys, threads=threads, into=into)


THREADS = {
    "1 thread": Job(column, ours_batch, MOST_KEYS),
    "2 threads": Job(column, partial(ours_batch, threads=2), MOST_KEYS),
    "1 thread, into": Job(column_and_result, partial(route_into, threads=1), MOST_KEYS),
    "2 threads, into": Job(column_and_result, partial(route_into, threads=2), MOST_KEYS),
}
BATCHES = {
    f"batches of {size}": Job(partial(batches_of, size), route_batches, max(size, KEY_COUNT))
    for size in (1, 10, 1000, 100_000, MOST_KEYS)
}
LENGTHS = {
    f"keys of {length}": Job(partial(keys_of, length), ours_each, LONG_KEY_BYTES)
    for length in (16, 1 << 10, 1 << 16, 1 << 20)
}
