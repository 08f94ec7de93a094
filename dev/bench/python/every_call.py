"""Time every public call on keys, and write the list that dev/bench/every_call.py describes."""

import json
import os
import sys
import timeit
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np
from jobs import KEY_COUNT, byte_keys, integer_keys, text_keys
from shardwise import Cluster, Router

BATCH_SIZES = (1, 4, 8, 100, KEY_COUNT)
# Enough that no predictor learns them.
FEWEST_KEYS = 20_000

# Each statement finds its method as `call`, and a key or a batch as `given`.
ONE_KEY = {
    "shard": "call(given)",
    "node": "call(given)",
    "replica_shards": "call(given, 2)",
    "replica_nodes": "call(given, 2)",
    "explain": "call(given)",
    "route": "with call(given) as route: route.read[0]",
    "acquire": "with call(given) as lease: lease.home",
}
MANY_KEYS = {
    "shard_many": "call(given)",
    "node_many": "call(given)",
    "replica_shards_many": "call(given, 2)",
    "replica_nodes_many": "call(given, 2)",
    "assign": "call(given)",
    "route_many": "with call(given) as route: route.read",
}
ROUTER = Router(f"node-{number}" for number in range(16))
CLUSTER = Cluster.from_json(ROUTER.to_json())


def kinds_of_key() -> dict[str, list[Any]]:
    numbers, uuids = integer_keys("integers"), list(map(UUID, text_keys("uuids")))
    days = [date(1970, 1, 1) + timedelta(number % 20_000) for number in numbers]
    return {
        "text": text_keys(),
        "bytes": byte_keys(),
        "integer": numbers,
        "NumPy integer": list(np.array(numbers)),
        "UUID as text": text_keys("uuids"),
        "UUID": uuids,
        "date": days,
        "timestamp": [datetime(1970, 1, 1) + timedelta(0, 0, n % 10**15) for n in numbers],
        "UUID and date": list(zip(uuids, days, strict=True)),
    }


def rows(kind: str, all_keys: list[Any]) -> Iterator[dict[str, object]]:
    for size in (0, *BATCH_SIZES):
        keys = all_keys[: max(size, FEWEST_KEYS)]
        arguments = [keys[at : at + size] for at in range(0, len(keys), size)] if size else keys
        for name, statement in (MANY_KEYS if size else ONE_KEY).items():
            call = getattr(ROUTER if hasattr(ROUTER, name) else CLUSTER, name)
            variables = {"call": call, "arguments": arguments}
            timer = timeit.Timer(f"for given in arguments:\n {statement}", globals=variables)
            rounds = 1 if size == KEY_COUNT else int(os.environ["BENCH_ROUNDS"])
            seconds = timer.repeat(rounds, 1)
            times = [each * 1e9 / len(keys) for each in seconds]
            yield {"call": name, "keys": kind, "size": size, "ns": times}


if __name__ == "__main__":
    report = [row for kind, keys in kinds_of_key().items() for row in rows(kind, keys)]
    Path(sys.argv[1]).write_text(json.dumps(report) + "\n")
