"""Apache Iceberg's bucket transform."""

from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from random import Random
from typing import Any
from uuid import UUID

from pyiceberg import types
from pyiceberg.transforms import BucketTransform

from ..case import Case, Keys, MakeKeys, Peer
from ..sets import SHARD_COUNTS, counts, documented
from ..typed import distinct, of_each_type, with_typed_keys

EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# By a case's set-up or key_type: the column's type, and the value that a key stands for.
COLUMNS: dict[str, tuple[Any, Callable[[bytes], object]]] = {
    "bytes": (types.BinaryType(), bytes),
    "string": (types.StringType(), bytes.decode),
    "int32": (types.IntegerType(), int),
    "int64": (types.LongType(), int),
    "uuid": (types.UUIDType(), lambda key: UUID(key.decode())),
    "date": (types.DateType(), lambda key: date.fromisoformat(key.decode())),
    "timestamp": (types.TimestamptzType(), lambda key: datetime.fromisoformat(key.decode())),
    "date as days": (types.DateType(), lambda key: EPOCH.date() + timedelta(days=int(key))),
}


def pyiceberg(case: Case, keys: list[bytes]) -> list[int]:
    column, value_of = COLUMNS[
        case.setup[0] if case.setup else case.topology.get("key_type", "bytes")
    ]
    bucket = BucketTransform(case.topology["shards"]).transform(column)
    return [bucket(value_of(key)) for key in keys]


def days(random: Random) -> list[bytes]:
    return distinct(lambda: random.randrange(-100_000, 100_000))


def column(name: str, key_type: str, keys: Keys | MakeKeys) -> Case:
    return Case(f"a {name}", {"shards": 16, "key_type": key_type}, keys=keys, setup=(name,))


CASES = [
    *with_typed_keys(documented("iceberg")),
    *SHARD_COUNTS,
    *of_each_type(counts(16, 1000)),
    column("string", "bytes", Keys.TEXT),
    *of_each_type(counts(16), ["date", "timestamp"]),
    column("date as days", "int32", days),
]

PEERS = [Peer("PyIceberg", "iceberg", pyiceberg, Keys.BYTES, CASES)]
