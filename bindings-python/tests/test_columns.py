"""NumPy arrays and Arrow columns give what their keys give one at a time."""

import array
import errno
import gc
import sys
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from python_stream import PythonStream

from shardwise import Router, ShardwiseError, shard, shard_many
from shardwise._batches import batches

# Views hold up to 12 bytes inline, and NumPy's text has a stack buffer of 64 characters.
TEXTS = ["user:123", "", "😂", "é\0x", *("k" * length + "é" for length in range(70))]
BINARY = [b"\xff\0\xfe", *(text.encode() for text in TEXTS)]
TEXT_TYPES = [pa.string(), pa.large_string(), pa.string_view()]
BINARY_TYPES = [pa.binary(), pa.large_binary(), pa.binary_view()]
INTEGER_TYPES = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
ROUTER = Router(["a", "b", "c"], algorithm="ring", hash_tags=True)


class OnlyArrow:
    """A column that cannot be iterated, so a test cannot pass by that slower way."""

    def __init__(self, column):
        for name in ["__arrow_c_array__", "__arrow_c_stream__"]:
            if hasattr(column, name):
                setattr(self, name, getattr(column, name))


def assert_routes(column, keys):
    expected = [shard(key, 1024) for key in keys]
    assert shard_many(column, 1024).tolist() == expected
    assert shard_many(column, 1024, threads=2).tolist() == expected
    assert ROUTER.node_many(column) == [ROUTER.node(key) for key in keys]
    assert ROUTER.assign(column) == ROUTER.assign(keys)


def assert_arrow_routes(column, keys):
    assert_routes(OnlyArrow(column), keys)
    assert_routes(OnlyArrow(column[3:-2]), keys[3:-2])
    assert_routes(OnlyArrow(column[:0]), [])
    chunked = pa.chunked_array([column[5:], column[:0], column[:5]])
    assert_routes(OnlyArrow(chunked[1:]), keys[6:] + keys[:5])


def assert_numpy_routes(values, keys):
    for rows in [slice(None), slice(1, None, 3), slice(None, None, -2)]:
        assert [type(batch) for batch in batches(values[rows])] == [memoryview], "read in place"
        assert_routes(values[rows], keys[rows])
    assert_routes(values[:0], [])


def integers(dtype):
    limits = np.iinfo(dtype)
    return [limits.min, limits.max, limits.min // 2, *range(100)]


def assert_refused(column, row, cause):
    with pytest.raises(TypeError, match=f"^key {row}: .*{cause}") as refusal:
        shard_many(column, 8, threads=2)
    assert (refusal.value.code, refusal.value.index) == ("wrong_type", row)


@pytest.mark.parametrize("type", TEXT_TYPES + BINARY_TYPES, ids=str)
def test_arrow_text_and_binary(type):
    keys = TEXTS if type in TEXT_TYPES else BINARY
    assert_arrow_routes(pa.array(keys, type), keys)
    assert_arrow_routes(pa.array([""] * 8, type), [""] * 8)


@pytest.mark.parametrize("dtype", INTEGER_TYPES)
def test_integers(dtype):
    keys = integers(dtype)
    assert_arrow_routes(pa.array(keys, dtype), keys)
    assert_numpy_routes(np.array(keys, dtype), keys)
    assert_routes(np.array(keys, np.dtype(dtype).newbyteorder()), keys)


@pytest.mark.parametrize("length", [8, 15, 16, 24])
def test_arrow_keys_of_one_length(length):
    keys = [str(number).zfill(length) for number in range(1000)]
    assert_arrow_routes(pa.array(keys), keys)


def test_arrow_fixed_size_binary_keeps_trailing_nuls():
    keys = [bytes([byte, 0, 0]) for byte in range(20)]
    assert_arrow_routes(pa.array(keys, pa.binary(3)), keys)


@pytest.mark.parametrize("index_type", ["int8", "uint16", "int32", "int64"])
@pytest.mark.parametrize("entries", [TEXTS, integers("int64")], ids=["text", "integers"])
def test_arrow_dictionaries(index_type, entries):
    indices = [7, 0, 2, 2, 40, 1, 0, 9, 3]
    dictionary = pa.array([None, *entries])[1:]
    column = pa.DictionaryArray.from_arrays(pa.array(indices, index_type), dictionary)
    assert_arrow_routes(column, [entries[index] for index in indices])


def test_uuids_are_their_text():
    uuids = [uuid.uuid5(uuid.NAMESPACE_DNS, str(number)) for number in range(600)]
    texts, raw = list(map(str, uuids)), [each.bytes for each in uuids]
    column = pa.array(raw, pa.uuid())
    assert_arrow_routes(column, texts)
    assert_arrow_routes(pa.DictionaryArray.from_arrays(range(599, -1, -1), column), texts[::-1])
    assert_routes(pd.Series(column, dtype=pd.ArrowDtype(pa.uuid())), texts)
    assert_routes(pl.Series(raw).to_arrow().cast(pa.binary(16)).cast(pa.uuid()), texts)
    assert_routes(pl.Series(uuids, dtype=pl.Object), texts)
    for objects in [np.array(uuids), pd.Series(uuids), pd.Series(uuids, dtype="category")]:
        assert_routes(objects, texts)
    assert_routes(column.storage, raw)
    assert_refused(pa.array([raw[0], None], pa.uuid()), 1, "null")


def test_arrow_buffers_need_no_alignment():
    offsets = pa.py_buffer(b"." + np.array([0, 8, 9], np.int32).tobytes())[1:]
    column = pa.Array.from_buffers(pa.string(), 2, [None, offsets, pa.py_buffer(b"user:123a")])
    assert shard_many(column, 1024).tolist() == [928, 894]


@pytest.mark.parametrize("chunk_length", [1000, 100_000])
def test_threads_share_small_and_large_chunks(chunk_length):
    keys = [f"key:{number}" for number in range(200_000)]
    chunks = [keys[start : start + chunk_length] for start in range(0, len(keys), chunk_length)]
    assert shard_many(pa.chunked_array(chunks), 1024, threads=2) == shard_many(keys, 1024)
    chunks[-1][-1] = None
    assert_refused(pa.chunked_array(chunks), 199_999, "null")


@pytest.mark.parametrize("type", [*TEXT_TYPES, pa.int64(), pa.dictionary("int8", "str")], ids=str)
def test_a_null_is_named_by_its_row(type):
    key = 1 if type == pa.int64() else "a"
    column = pa.array([None, *[key] * 10, None, key], type)
    assert_refused(column, 0, "null")
    assert_refused(column[3:], 8, "null")
    assert_refused(pa.chunked_array([column[1:5], column[1:]]), 14, "null")
    assert_routes(column[1:11], [key] * 10)


def test_other_ways_to_be_null():
    assert_refused(pa.nulls(3), 0, "null")
    assert_refused(pa.DictionaryArray.from_arrays([0, 0, 1], ["a", None]), 2, "null")
    assert_refused(pl.Series(["a", None]), 1, "null")
    assert_refused(pd.Series(["a", None]), 1, "null")
    assert_refused(pd.Series([1, 2, None], dtype="Int64"), 2, "null")
    assert_refused(pd.Series(["a", None], dtype=object), 1, "NoneType")
    assert_refused(np.ma.array([1, 2, 3], mask=[0, 1, 0]), 1, "Masked")


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (pa.array([1.0]), "float"),
        (pa.array([True]), "bool"),
        (pa.array([1], pa.duration("s")), "duration"),
        (pa.array([[1]]), "Arrow type"),
        (pa.array([1.5]).dictionary_encode(), "float"),
        (pa.array([1], pa.bool8()), "arrow.bool8"),
        (pl.Series([object()], dtype=pl.Object), "object"),
        (np.array([1.0]), "float64"),
        (np.array([True]), "bool"),
        (np.array(["2020"], "datetime64[Y]"), "datetime64"),
        (np.zeros((2, 2), np.int64), "ndarray"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_a_column_of_another_type_is_refused(column, cause):
    assert_refused(column, 0, cause)


@pytest.mark.parametrize("table", [pa.table, pa.record_batch, pl.DataFrame, pd.DataFrame])
def test_a_whole_table_is_refused(table):
    with pytest.raises(TypeError, match="pass its key column"):
        shard_many(table({"key": ["a"]}), 8)


def test_positions_outside_an_arrow_buffer_are_refused():
    offsets = np.array([0, 1, 2, 3], np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"abc")]
    bad_offset = pa.Array.from_buffers(pa.string(), 3, buffers)
    offsets[2] = 1000
    bad_index = pa.DictionaryArray.from_arrays([0, -1], ["a"], safe=False)
    views = pa.py_buffer(np.array([0, 0, 0, 0, 20, 0, 0, 1], np.int32))
    bad_view = pa.Array.from_buffers(pa.binary_view(), 2, [None, views, pa.py_buffer(bytes(20))])
    for column in [bad_offset, bad_index, bad_view]:
        with pytest.raises(ShardwiseError) as refusal:
            shard_many(column, 8)
        assert (refusal.value.code, refusal.value.index) == ("invalid_buffer", 1)


def test_arrow_memory_is_borrowed_and_given_back():
    gc.collect()
    before = pa.total_allocated_bytes()
    column = pa.array(TEXTS)
    for batch in [column, pa.chunked_array([column])]:
        assert len(shard_many(batch, 8)) == len(TEXTS)
    assert_refused(pa.chunked_array([column, [None]]), len(TEXTS), "null")
    del column, batch
    gc.collect()
    assert pa.total_allocated_bytes() == before


def test_polars():
    for dtype in [pl.String, pl.Categorical, pl.Enum(TEXTS)]:
        assert_routes(OnlyArrow(pl.Series(TEXTS, dtype=dtype)[2:]), TEXTS[2:])
    halves = pl.concat([pl.Series(BINARY[:9]), pl.Series(BINARY[9:])], rechunk=False)
    assert_routes(OnlyArrow(halves), BINARY)
    assert_routes(OnlyArrow(pl.Series(integers("uint64"), dtype=pl.UInt64)), integers("uint64"))


def test_pandas():
    for dtype in ["str", "string[pyarrow]", "string[python]", "category"]:
        assert_routes(OnlyArrow(pd.Series(TEXTS, dtype=dtype)[2:]), TEXTS[2:])
    assert_routes(pd.Series(integers("int64"))[::2], integers("int64")[::2])
    assert_routes(pd.Index(TEXTS), TEXTS)
    mixed = ["a", b"\xff", 7, 2**64 - 1]
    for dtype in [object, "category"]:
        assert_routes(pd.Series(mixed, dtype=dtype), mixed)
    assert_routes(pd.Series([0, 0, 7], dtype="Sparse[int]"), [0, 0, 7])


def test_pandas_without_pyarrow(monkeypatch):
    column = pd.Series([1, 2, 3])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert_routes(column, [1, 2, 3])


def test_numpy_strings():
    assert_numpy_routes(np.array(TEXTS), TEXTS)
    assert_numpy_routes(np.array(TEXTS[:20]), TEXTS[:20])
    assert_numpy_routes(np.array(BINARY), BINARY)
    for dtype in [object, np.dtypes.StringDType(), ">U80"]:
        assert_routes(np.array(TEXTS, dtype), TEXTS)
    with pytest.raises(ShardwiseError, match="^key 1: .*surrogate"):
        shard_many(np.array(["a", "\ud83d"]), 8)


def test_other_buffers():
    records = np.array([(1, -5), (2, 2**40)], [("pad", "u1"), ("key", "i8")])
    assert_routes(records["key"], [-5, 2**40])
    assert_routes(np.broadcast_to(np.int32(7), 4), [7] * 4)
    assert_routes(array.array("q", [-5, 2**40]), [-5, 2**40])


class Doubled(np.ndarray):
    def __iter__(self):
        return (2 * int(number) for number in np.asarray(self))


@pytest.mark.parametrize(
    ("column", "keys"),
    [
        (np.char.array(["a ", "b"]), ["a", "b"]),
        (np.char.array([b"a ", b"b"]), [b"a", b"b"]),
        (np.arange(3).view(Doubled), [0, 2, 4]),
    ],
    ids=["text", "bytes", "own"],
)
def test_a_subclass_gives_the_elements_that_it_shows(column, keys):
    assert list(column) == keys
    assert_routes(column, keys)


def test_a_mapped_file_is_read_in_place(tmp_path):
    np.arange(20).tofile(tmp_path / "keys")
    assert_numpy_routes(np.memmap(tmp_path / "keys", np.int64, "r"), list(range(20)))


def test_a_used_capsule_is_refused():
    column = OnlyArrow(None)
    capsules = pa.array(["a"]).__arrow_c_array__()
    column.__arrow_c_array__ = lambda: capsules
    assert shard_many(column, 1024).tolist() == [894]
    with pytest.raises(ShardwiseError, match="unused Arrow capsule"):
        shard_many(column, 1024)


def test_a_stream_that_fails_gives_its_cause_and_is_released():
    released = []
    with pytest.raises(OSError, match="the disk is gone") as refusal:
        shard_many(PythonStream(lambda: errno.EIO, lambda: released.append(True)), 8)
    assert (refusal.value.errno, released) == (errno.EIO, [True])


def test_a_pandas_column_that_arrow_cannot_convert_is_read_by_its_elements():
    mixed = pd.Series([1, "a"]).astype("category")
    assert shard_many(mixed, 1024) == shard_many([1, "a"], 1024)
    with pytest.raises(TypeError, match="key 0"):
        shard_many(pd.Series([1j]), 1024)
    with pytest.raises(ShardwiseError, match="key 0"):
        shard_many(pd.Series([2**70]).astype("category"), 1024)


@pytest.mark.parametrize("rows", [1, 8])
def test_polars_values_of_16_bytes_need_a_key_type_or_a_cast(rows):
    uuids = [uuid.UUID(int=0), *(uuid.uuid4() for _ in range(rows - 1))]
    column = pl.Series(pa.array([it.bytes for it in uuids], pa.uuid()))
    for keys in [column, column.to_frame().to_struct()]:
        for router in [ROUTER, Router(shards=8, algorithm="kafka")]:
            with pytest.raises(TypeError, match="16-byte values.*key_type"):
                router.shard_many(keys)
    typed = Router(shards=1000, algorithm="kafka", key_type="uuid")
    assert typed.shard_many(column) == typed.shard_many(uuids)
    assert_routes(column.to_arrow().cast(pa.binary(16)).cast(pa.uuid()), uuids)
    assert_routes(column.to_arrow(), [it.bytes for it in uuids])


def test_pandas_bytes_are_not_cut_at_a_nul():
    column = pd.Series([b"a\0b", b"a\0c"]).astype(bytes)
    assert shard_many(column, 1024).tolist() == [121, 503]
    assert_routes(column.astype("category"), [b"a\0b", b"a\0c"])
    router = Router(shards=1000, algorithm="spark", key_type=["text", "int64"])
    frame = pd.DataFrame({"name": column, "id": 7})
    assert router.shard_many(frame).tolist() == [router.shard((name, 7)) for name in column]


def test_an_array_of_objects_is_read_in_place_up_to_its_first_other_key():
    keys = [*map(str, range(1000)), bytearray(b"a"), 7]
    for rows in [slice(None), slice(None, -2, 3), slice(-3, None, -2)]:
        assert_routes(np.array(keys, object)[rows], keys[rows])
        assert_routes(pd.Series(keys, dtype=object)[rows], keys[rows])
    assert_refused(np.array([*keys[:600], None], object), 600, "NoneType")
    assert_refused(np.array([["a"], ["b"]], object), 0, "ndarray")


@pytest.mark.parametrize("algorithm", ["postgres", "flink", "clickhouse"])
def test_typed_columns_go_through_a_databases_algorithm(algorithm):
    numbers, uuids = [0, -1, 7, 2**31 - 1], [uuid.UUID(int=n << 100) for n in range(4)]
    for key_type, values, columns in [
        ("int32", numbers, [np.array(numbers, "i4"), pd.Series(numbers), pl.Series(numbers)]),
        ("uuid", uuids, [pa.array([it.bytes for it in uuids], pa.uuid())]),
    ]:
        router = Router(shards=1000, algorithm=algorithm, key_type=key_type)
        for column in columns:
            assert list(router.shard_many(column)) == [router.shard(str(it)) for it in values]
        with pytest.raises(TypeError, match=f"key 1: .*{key_type}"):
            router.shard_many(pa.array([str(values[0]), "x"]))
