"""Dates, times, UUIDs and keys of several columns: alone, in batches, and in dataframes."""

from collections import namedtuple
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from uuid import UUID

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from test_columns import (
    OnlyArrow,
    assert_arrow_routes,
    assert_refused,
    assert_routes,
)
from test_vectors import TYPED_KEYS, assert_typed_key, fits_datetime

from shardwise import Cluster, Router, check, identify, plan, shard, shard_many, verify, xxh64

# The nodes are those of cassandra-driver's serializers and tokens, for the key ((meter, day)).
TOKENS = {
    "11": "-4722905643008789998 -3884563815262711127 1551854622184822729 8400524830271275936",
    "12": "-3245653916746763441 -2187326039860313190 3213298845294707538 4942565622780860841",
    "13": "-8560118838943579439 -6862107569561173614 1517602846278082358 5089654475072024123",
    "14": "-8203786842780538011 -1006685733041149529 6410897519471731635 8983027226274106986",
    "15": "3845932132872915585 4164493904206665596 5585636068191558318 9013188138337558275",
    "16": "-7459762535975951176 -6143706064660271939 -4162357649802087973 3135497487974616347",
}
READINGS = [
    ("3c0a0aa6-611c-48d5-8b43-c03e93e11074", "2025-04-26", "12"),
    ("c4f2d923-8cd1-4e17-a46f-f78986805c2c", "2026-05-17", "16"),
    ("62c0cdc6-8d9a-48c2-aacc-28bc1ac4fee5", "2026-09-10", "13"),
    ("989efb56-0229-4787-8e97-fc00f59defd9", "2026-06-20", "11"),
    ("8ff56cc2-fb74-46bf-924c-7a61d3eef5c0", "2026-11-29", "11"),
    ("e21345ad-6370-44fb-8b35-b7ff68fae935", "2025-03-20", "13"),
    ("aa7e0169-a11b-49a5-ac8c-b975df324b81", "2026-07-23", "14"),
    ("2d385aca-d183-4a06-afe7-84f521f7ce62", "2026-08-09", "12"),
    ("d0539f3d-b8ba-4279-9cd5-b994915816b7", "2025-05-29", "13"),
    ("78f602c3-5a0e-49fa-a53f-08a32cf2c015", "2025-01-01", "12"),
    ("29161df9-86e1-4ab2-9f40-e89cc4e1dd91", "2025-04-07", "11"),
    ("a3cf79ca-446e-4505-9c79-b9e6968ab285", "2025-09-09", "16"),
]
NODES = [{"name": name, "tokens": tokens.split()} for name, tokens in TOKENS.items()]
CASSANDRA = Router(NODES, algorithm="cassandra", key_type=["uuid", "date"])
KEYS = [(UUID(meter), date.fromisoformat(day)) for meter, day, _ in READINGS]
HOMES = [home for *_, home in READINGS]
METERS, DAYS = map(list, zip(*KEYS, strict=True))
RAW_METERS = [meter.bytes for meter in METERS]
TABLE = pa.table({"meter": pa.array(RAW_METERS, pa.uuid()), "day": DAYS})
RECORDS = np.array([(str(meter), day) for meter, day in KEYS], [("m", "U36"), ("d", "M8[D]")])
POLARS = pl.DataFrame({"meter": RAW_METERS, "day": DAYS})
Reading = namedtuple("Reading", ["meter", "day"])


class Moment(datetime):
    def __sub__(self, other):
        raise AssertionError("a subclass's arithmetic is its own")


class Day(date):
    pass


class Zone(tzinfo):
    def __init__(self, offset):
        self.offset = offset

    def utcoffset(self, _):
        return self.offset


TIMES = {
    "2024-01-31": [
        *[date(2024, 1, 31), Day(2024, 1, 31), datetime(2024, 1, 31)],
        *[np.datetime64("2024-01-31"), pd.Timestamp("2024-01-31")],
    ],
    "2024-01-31T09:00:00Z": [
        *[datetime(2024, 1, 31, 9), Moment(2024, 1, 31, 9)],
        datetime(2024, 1, 31, 9, tzinfo=timezone.utc),
        datetime(2024, 1, 30, 23, 30, tzinfo=timezone(-timedelta(hours=9.5))),
        datetime(2024, 1, 31, 11, tzinfo=Zone(timedelta(hours=2))),
        datetime(2024, 1, 31, 9, tzinfo=Zone(None)),
        *[np.datetime64("2024-01-31T09", unit) for unit in ["h", "m", "s", "ms", "us", "ns"]],
        pd.Timestamp("2024-01-31 10:00", tz="Europe/Paris"),
    ],
    "1969-12-31T23:59:59.75Z": [
        *[kind(1969, 12, 31, 23, 59, 59, 750_000) for kind in (datetime, Moment)],
        np.datetime64(-250, "ms"),
    ],
    "1970-01-01T00:00:00.000000001Z": [pd.Timestamp(1), np.datetime64(1, "ns")],
    "0001-01-01": [date.min, datetime.min],
    "9999-12-31T23:59:59.999999Z": [datetime.max],
}


@pytest.mark.parametrize("text", TIMES)
def test_a_date_or_a_time_is_its_text_in_utc(text):
    for key in TIMES[text]:
        assert Router(shards=1).explain(key).key == text.encode(), key
        assert (xxh64(key), xxh64([key, 1])) == (xxh64(text), xxh64([text, 1])), key
    assert_routes(TIMES[text], [text] * len(TIMES[text]))


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        *[(pd.NaT, "NaT"), (np.datetime64("NaT", "s"), "NaT"), (time(9), "time")],
        *[(timedelta(1), "timedelta"), (np.datetime64("2024-01"), r"datetime64\[M\]")],
        *[(np.datetime64(2**62, "D"), "9999"), (np.datetime64(1, "10s"), "10s")],
        (datetime.min.replace(tzinfo=timezone(timedelta(hours=1))), "9999"),
        *[((), "one column"), ([], "one column")],
        *[((1, None), "NoneType in column 2"), ([(1, 2), 3], "tuple in column 1")],
    ],
    ids=repr,
)
def test_what_is_no_key_is_refused_with_its_cause(key, cause):
    with pytest.raises(TypeError, match=cause):
        shard(key, 8)
    assert_refused(["a", key], 1, cause)


@pytest.mark.parametrize("case", [case for case in TYPED_KEYS if not fits_datetime(case["key"])])
def test_the_vectors_that_only_numpy_can_hold(case):
    match case["key"]:
        case {"date": days}:
            key = np.datetime64(days, "D")
        case {"timestamp": [seconds, nanoseconds]}:
            key = np.datetime64(seconds * 10**9 + nanoseconds, "ns")
    assert_typed_key(case, key)


def test_columns_are_joined_and_escaped():
    for key in [
        ("eu:west\\", 42),
        [bytearray(b"eu:west\\"), np.int8(42)],
        Reading("eu:west\\", "42"),
    ]:
        assert xxh64(key) == xxh64(r"eu\:west\\:42")
    assert xxh64(["eu:west"]) == xxh64("eu:west")


def test_one_key_of_several_columns_is_where_the_database_has_it():
    cluster = Cluster.from_json(CASSANDRA.to_json())
    for keys in [KEYS, map(list, KEYS), map(Reading._make, KEYS), RECORDS]:
        for key, home in zip(keys, HOMES, strict=True):
            assert CASSANDRA.node(key) == CASSANDRA.explain(key).node == home
            assert CASSANDRA.replica_nodes(key, 2)[0] == home
            with cluster.route(key) as route, cluster.acquire(key) as lease:
                assert route.read == [lease.home] == [home]


BATCHES = {
    "list": KEYS,
    "tuple": tuple(KEYS),
    "Arrow table": TABLE,
    "Arrow record batch": TABLE.to_batches()[0],
    "Arrow chunks": pa.concat_tables([TABLE[:5], TABLE[5:]]),
    "Arrow struct": TABLE.to_struct_array(),
    "NumPy records": RECORDS,
    "pandas": pd.DataFrame({"meter": METERS, "day": pd.to_datetime(DAYS)}).set_axis(HOMES),
    "pandas of Arrow": TABLE.to_pandas(types_mapper=pd.ArrowDtype),
    "pandas tuples": pd.Series(KEYS),
    "pandas index": pd.MultiIndex.from_tuples(KEYS),
    "Polars": POLARS,
    "Polars objects": POLARS.with_columns(meter=pl.Series(METERS, dtype=pl.Object)),
    "Polars struct": POLARS.to_struct(),
}


@pytest.mark.parametrize("name", BATCHES)
def test_every_call_on_many_keys_takes_rows(name):
    keys, cluster = BATCHES[name], Cluster.from_json(CASSANDRA.to_json())
    assert CASSANDRA.node_many(keys) == CASSANDRA.node_many(keys, threads=2) == HOMES
    assert CASSANDRA.replica_nodes_many(keys, 2)[::2] == HOMES
    assert CASSANDRA.assign(keys) == CASSANDRA.assign(KEYS)
    with cluster.route_many(keys) as route:
        assert route.read == {
            home: [row for row, its in enumerate(HOMES) if its == home] for home in HOMES
        }
    assert check(CASSANDRA, keys).distinct_keys == len(KEYS)
    assert plan(CASSANDRA, CASSANDRA.without_nodes(["11"]), keys).moved == HOMES.count("11")
    assert verify(CASSANDRA, keys, HOMES).matched == len(KEYS)


def test_identify_takes_a_frame_with_the_topology_that_names_its_columns():
    assert identify(POLARS, HOMES, topology=CASSANDRA).distinct_keys == len(KEYS)


def test_one_key_is_not_taken_for_a_batch_nor_columns_for_rows():
    for keys in [KEYS[0], list(KEYS[0]), (METERS, DAYS)]:
        for call in [CASSANDRA.shard_many, CASSANDRA.node_many]:
            with pytest.raises(TypeError, match="^key 0: .*2 columns"):
                call(keys)
    with pytest.raises(TypeError, match="2 columns"):
        CASSANDRA.node(KEYS)


def test_several_columns_are_not_placed_as_a_databases_one_column_of_text():
    router = Router(["a", "b"], algorithm="postgres")
    cluster = Cluster.from_json(router.to_json())
    for call in [router.shard, router.node, router.explain, cluster.route, cluster.acquire]:
        with pytest.raises(TypeError, match="one column.*key_type"):
            call(KEYS[0])
    for keys in [KEYS, iter(KEYS), TABLE.to_struct_array(), RECORDS]:
        with pytest.raises(TypeError, match="one column.*key_type"):
            router.node_many(keys)


@pytest.mark.parametrize("table", [pa.table, pl.DataFrame, pd.DataFrame])
def test_a_table_must_have_just_the_keys_columns(table):
    for columns in [{"day": DAYS}, {"meter": RAW_METERS, "day": DAYS, "home": HOMES}]:
        with pytest.raises(TypeError, match=f"table of width {len(columns)}"):
            CASSANDRA.shard_many(table(columns))
    with pytest.raises(TypeError, match="^key 0: column 1 .*uuid"):
        CASSANDRA.shard_many(table({"day": DAYS, "meter": list(map(str, METERS))}))
    with pytest.raises(TypeError, match="^key 1: .*(null|None)"):
        CASSANDRA.shard_many(table({"meter": RAW_METERS[:2], "day": [DAYS[0], None]}))
    assert not CASSANDRA.shard_many(table({"meter": [], "day": []}))
    texts = Router(shards=1000, algorithm="postgres")
    assert texts.shard_many(table({"key": ["a:b"]})).tolist() == [texts.shard("a:b")]


def test_a_stream_of_tables_is_refused_unread():
    reader = TABLE.to_reader()
    with pytest.raises(TypeError, match="table of width 2"):
        shard_many(reader, 8)
    assert CASSANDRA.node_many(reader) == HOMES


def test_struct_columns():
    regions = [f"eu:{number % 3}" for number in range(20)]
    fields = [pa.array(["skipped", *regions]).dictionary_encode()[1:], pa.array(range(20))]
    keys = [rf"eu\:{number % 3}:{number}" for number in range(20)]
    column = pa.StructArray.from_arrays(fields, ["region", "id"])
    for whole in [column, pa.chunked_array([column[:7], column[7:]]), pl.Series(column)]:
        assert_routes(whole[3:-2], keys[3:-2])
    assert_routes(pd.Series(column, dtype=pd.ArrowDtype(column.type)), keys)
    assert_refused(pa.array([{"a": 1, "b": 1}] * 2 + [None])[1:], 1, "null")
    assert_refused(pa.array([{"a": 1, "b": 1}, {"a": 1}]), 1, "null in column 2")
    assert_refused(pa.array([{"a": 1, "b": 1.5}]), 0, "float")
    assert_refused(pa.array([{"a": 1, "b": {"c": 1}}]), 0, "Arrow type")


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_timestamp_columns(unit):
    moments = np.array([(-7) ** power for power in range(12)], f"M8[{unit}]")
    texts = [f"{text.rstrip('0').rstrip('.')}Z" for text in np.datetime_as_string(moments, "ns")]
    for zone in [None, "Asia/Tokyo"]:
        assert_arrow_routes(pa.array(moments).cast(pa.timestamp(unit, zone)), texts)
    aware = pd.Series(moments).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    swapped = moments.astype(moments.dtype.newbyteorder())
    for column in [moments, swapped, pd.Series(moments), aware, pd.Index(aware)]:
        assert_routes(column, texts)
    assert_routes(moments[::-2], texts[::-2])
    assert_routes(OnlyArrow(pl.Series(pa.array(moments))), texts)
    assert_refused(pd.Series([moments[0], None]), 1, "NaT")


def test_date_columns():
    days = [date.min, date(1969, 12, 31), date.max, *DAYS]
    texts = [day.isoformat() for day in days]
    for type in [pa.date32(), pa.date64()]:
        assert_arrow_routes(pa.array(days, type), texts)
    for column in [np.array(days, "M8[D]"), pd.Series(days), OnlyArrow(pl.Series(days))]:
        assert_routes(column, texts)
    assert_refused(pa.array([0, 2**31 - 1], pa.date32()), 1, "9999")
    mixed = [date(2024, 1, 31), datetime(2024, 1, 31, 9)]
    assert_routes(pd.Series(mixed, dtype="category"), mixed)


def test_typed_and_struct_columns_make_no_object_for_a_row(monkeypatch):
    rows, router = 5_000, Router(shards=8, algorithm="postgres", key_type=["int64", "date"])
    columns = {"id": np.arange(rows), "day": np.arange(rows).astype("M8[D]")}
    frames = [pa.table(columns), pl.DataFrame(columns), pd.DataFrame(columns)]
    frames += [frames[0].to_struct_array(), frames[1].to_struct(), frames[2].to_records(False)]
    # Only the packer takes objects.
    monkeypatch.setattr("shardwise._native.Packer.start", None)
    expected = [router.shard(row) for row in zip(*columns.values(), strict=True)]
    for frame in frames:
        assert router.shard_many(frame).tolist() == expected


def test_bounds_are_written_as_keys_are():
    bounds = [(UUID(int=5), date(2024, 1, 31)), (UUID(int=5), np.datetime64("2025-01-01"))]
    router = Router(shards=3, algorithm="range", key_type=["uuid", "date"], bounds=bounds)
    assert router.shard_many([(UUID(int=5), date(2024, 1, 30)), *bounds]).tolist() == [0, 1, 2]
