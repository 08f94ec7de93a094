"""What a service's calls, and each kind of key, cost beside a yardstick. Run it to print them."""

import os
import random
import timeit
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from statistics import median
from typing import Any, NamedTuple
from uuid import UUID

from shardwise import Cluster, Router

KEY_COUNT = 100_000


class Comparison(NamedTuple):
    """Two statements that each go once over all the keys, and the highest ratio we aim for."""

    what: str
    ours: str
    yardstick: str
    aim: float | None = None


def each(call: str, keys: str = "texts") -> str:
    return f"for key in {keys}: {call}"


NODE = each("node(key)")
COMPARISONS = [
    Comparison("a `UUID`, against its text", each("node(key)", "uuids"), NODE, 2),
    Comparison(
        "a NumPy scalar, against an `int`",
        each("node(key)", "scalars"),
        each("node(key)", "numbers"),
        2,
    ),
    *(
        Comparison(
            f"{what}, against its text", each("node(key)", keys), each("node(key)", f"{keys}_text")
        )
        for what, keys in [("a `date`", "days"), ("a `datetime`", "moments"), ("a tuple", "rows")]
    ),
    Comparison(
        "an `int` for `postgres`, against its text",
        each("by_number.shard(key)", "numbers"),
        each("by_number.shard(key)", "numbers_text"),
        1,
    ),
    Comparison("`cluster.epoch`, against `node`", each("cluster.epoch"), NODE, 1),
    Comparison(
        "a route opened, read and closed, against `node`",
        each("\n with route(key) as opened: opened.read[0]"),
        NODE,
        3,
    ),
    Comparison("two replicas, against `node`", each("replica_nodes(key, 2)"), NODE, 3),
    *(
        Comparison(
            f"`node_many` of {size} keys, against a loop",
            f"for few in batches[{size}]: node_many(few)",
            f"for few in batches[{size}]: [node(key) for key in few]",
            1,
        )
        for size in (4, 8, 100)
    ),
    Comparison(
        "a pandas `object` column, against a list",
        "router.shard_many(objects)",
        "router.shard_many(texts)",
        1.3,
    ),
    Comparison(
        "`modulo` on a NumPy column, against NumPy's `%`",
        "modulo.shard_many(number_array)",
        "number_array % 12",
        1,
    ),
    *(
        Comparison(
            f"an Arrow column of {what} for `postgres`, against one of their text",
            f"postgres['{keys}'].shard_many(arrow['{keys}'])",
            f"postgres['{keys}'].shard_many(arrow['{keys}_text'])",
        )
        for what, keys in [("dates", "days"), ("timestamps", "moments"), ("structs", "rows")]
    ),
]


def make_variables() -> dict[str, Any]:
    import numpy as np
    import pandas as pd
    import pyarrow as pa

    chance = random.Random(1)
    uuids = [UUID(int=chance.getrandbits(128), version=4) for _ in range(KEY_COUNT)]
    numbers = [chance.randrange(10**12) for _ in uuids]
    days = [date(2020, 1, 1) + timedelta(days=number % 3_000) for number in numbers]
    moments = [datetime(2020, 1, 1) + timedelta(milliseconds=number) for number in numbers]
    texts = list(map(str, uuids))
    lists: dict[str, list[Any]] = {
        "days": days,
        "days_text": list(map(str, days)),
        "moments": moments,
        "moments_text": [f"{moment.isoformat()}Z" for moment in moments],
        "rows_text": [f"{text}:{day}" for text, day in zip(texts, days, strict=True)],
    }
    arrow = {name: pa.array(keys) for name, keys in lists.items()}
    tenants = pa.array([uuid.bytes for uuid in uuids], pa.uuid())
    arrow["rows"] = pa.StructArray.from_arrays([tenants, arrow["days"]], ["tenant", "day"])
    router = Router(f"node-{number}" for number in range(16))
    cluster = Cluster.from_json(router.to_json())
    key_types = {"days": "date", "moments": "timestamp", "rows": ["uuid", "date"]}
    postgres = {
        keys: Router(shards=16, algorithm="postgres", key_type=key_type)
        for keys, key_type in key_types.items()
    }
    for keys, typed in postgres.items():
        assert typed.shard_many(arrow[keys]) == typed.shard_many(arrow[f"{keys}_text"])
    return lists | {
        "texts": texts,
        "uuids": uuids,
        "numbers": numbers,
        "numbers_text": list(map(str, numbers)),
        "number_array": np.array(numbers),
        "scalars": list(np.array(numbers)),
        "rows": list(zip(uuids, days, strict=True)),
        "objects": pd.Series(texts, dtype=object),
        "batches": {
            size: [texts[start : start + size] for start in range(0, KEY_COUNT, size)]
            for size in (4, 8, 100)
        },
        "arrow": arrow,
        "router": router,
        "node": router.node,
        "node_many": router.node_many,
        "replica_nodes": router.replica_nodes,
        "cluster": cluster,
        "route": cluster.route,
        "postgres": postgres,
        "by_number": Router(shards=16, algorithm="postgres", key_type="int64"),
        "modulo": Router(shards=12, algorithm="modulo"),
    }


def measure() -> Iterator[tuple[str, str]]:
    variables, rounds = make_variables(), 3 * int(os.environ.get("BENCH_ROUNDS", "3"))
    for what, *statements, aim in COMPARISONS:
        timers = [timeit.Timer(statement, globals=variables) for statement in statements]
        # The two sides take turns, so that a busy moment cannot fall on one alone.
        times = [[timer.timeit(1) * 1e9 / KEY_COUNT for timer in timers] for _ in range(rounds)]
        ours, yardstick = map(median, zip(*times, strict=True))
        title = what if aim is None else f"{what} (aim: at most {aim})"
        yield title, f"{ours / yardstick:.2f} ({ours:.1f} ns / {yardstick:.1f} ns)"


if __name__ == "__main__":
    for title, figures in measure():
        print(f"{figures:32} {title}")
