"""Keys as a language's own values, for typed_keys.json."""

from typing import Any
from uuid import UUID

from reference.refusal import Refusal
from reference.router import Router
from reference.typed import DAY, SECOND
from reference.written import Date, Timestamp, written

from .builder import Entry, as_text, key_form

TENANT = UUID("f79c3e09-677c-4bbd-a479-3f349cb785e7")
# 2024-01-31, and half past nine on that day.
TODAY = 19_753
MORNING = TODAY * DAY + 34_200 * SECOND

DATES = [Date(days) for days in (TODAY, 0, -1, -719_162, 2_932_896)]
TIMES = [Timestamp(MORNING + more) for more in (0, SECOND // 4, 123_000_000, 123_456_000)]
TIMES += [Timestamp(-(10**6)), Timestamp(TODAY * DAY)]
FINEST = Timestamp(MORNING + 123_456_789)
ROWS = [
    ("eu:west\\",),
    ("eu:west", 42),
    ("", ""),
    ("a\\", b"\xff:", -1, "é"),
    (":" * 200, 2**64 - 1),
    (TENANT, Date(TODAY)),
    (Timestamp(MORNING), TENANT),
]


def typed(algorithm: str, key_type: str | list[str]) -> dict[str, Any]:
    return {"algorithm": algorithm, "shards": 1000, "key_type": key_type}


CASES: list[tuple[dict[str, Any], list[object]]] = [
    ({"shards": 1000}, [TENANT, *DATES, *TIMES, FINEST, *ROWS, Date(2_932_897), Date(-719_163)]),
    (typed("postgres", "date"), [Date(TODAY), Timestamp(TODAY * DAY), Timestamp(MORNING)]),
    (typed("postgres", "timestamp"), [*TIMES, Date(TODAY), FINEST]),
    (
        typed("postgres", ["uuid", "date"]),
        [(TENANT, Date(TODAY)), (TENANT.bytes, "2024-01-31"), (TENANT, 7), (TENANT,)],
    ),
    (typed("spark", ["text", "timestamp", "int16"]), [("eu:west", TIMES[1], -7)]),
    (typed("iceberg", "timestamp"), [FINEST, (TIMES[0],)]),
    (typed("iceberg", "int32"), [Date(TODAY)]),
    (typed("kafka", "uuid"), [TENANT, TENANT.bytes]),
]


def value_form(value: object) -> Entry:
    match value:
        case tuple():
            return {"columns": [value_form(column) for column in value]}
        case UUID():
            return {"uuid": str(value)}
        case Date(days):
            return {"date": days}
        case Timestamp(instant):
            return {"timestamp": divmod(instant, SECOND)}
    return key_form(value)


def entry(topology: dict[str, Any], value: object) -> Entry:
    given = {"topology": as_text(topology), "key": value_form(value)}
    try:
        key = written(value)
        return given | {"key_hex": key.hex(), "shard": Router(as_text(topology)).shard(key)}
    except Refusal as refusal:
        return given | {"error": refusal.error, "message_has": refusal.words}


def entries() -> list[Entry]:
    return [entry(topology, value) for topology, values in CASES for value in values]
