"""What counts as a key, a count or a hash, and how a refusal looks."""

import array
import ctypes
import enum
import pickle
import uuid
from decimal import Decimal

import numpy as np
import pytest

import shardwise
from shardwise import Router, ShardwiseError, shard, shard_many, xxh64


class Text(str):
    def __str__(self):
        return "something else"


class Colour(enum.IntEnum):
    RED = 123


def test_text_is_its_utf8():
    assert xxh64("😂") == 0x8B6A1811A1C37D6E
    for text in ["😂", "é", "\0", "a\0b", "", *("x" * length + "😂" for length in range(300))]:
        assert xxh64(text) == xxh64(text.encode())


@pytest.mark.parametrize(
    "key",
    [
        Text("user:123"),
        np.str_("user:123"),
        np.bytes_(b"user:123"),
        bytearray(b"user:123"),
        memoryview(b"..user:123..")[2:-2],
        memoryview(b"u.s.e.r.:.1.2.3")[::2],
        memoryview(b"321:resu")[::-1],
        memoryview(b"user:123").cast("I"),
        np.frombuffer(b"u.s.e.r.:.1.2.3", np.uint8)[::2],
        array.array("B", b"user:123"),
        ctypes.create_string_buffer(b"user:123", 8),
    ],
    ids=lambda key: type(key).__name__,
)
def test_a_key_is_exactly_the_bytes_that_it_shows(key):
    assert shard(key, 1024) == 928
    assert shard_many([key], 1024).tolist() == [928]


def test_an_integer_is_its_decimal_text():
    for number in [*range(1, 1001), 0, -1, -(2**63), 2**63 - 1, 2**63, 2**64 - 1]:
        assert xxh64(number) == xxh64(str(number))
    assert len({shard(number, 10) for number in range(1, 1001)}) == 10
    for number in [Colour.RED, np.int8(123), np.uint8(123), np.uint64(123)]:
        assert xxh64(number) == xxh64("123")
    assert xxh64(np.int64(-(2**63))) == xxh64(str(-(2**63)))
    assert xxh64(np.uint64(2**64 - 1)) == xxh64(str(2**64 - 1))


class Braced(uuid.UUID):
    def __str__(self):
        return "{" + self.hex + "}"


@pytest.mark.parametrize("kind", [uuid.UUID, Braced])
@pytest.mark.parametrize(
    "text", ["f81d4fae-7dec-11d0-a765-00a0c91e6bf6", "00000000-0000-0000-0000-00000000000a"]
)
def test_a_uuid_is_its_lower_case_text_with_dashes(kind, text):
    key, router = kind(text.upper()), Router(["a", "b", "c"])
    assert (xxh64(key), shard(key, 1024)) == (xxh64(text), shard(text, 1024))
    assert router.explain(key).key == text.encode()
    assert router.replica_nodes(key, 3) == router.replica_nodes(text, 3)
    for batch in [list, tuple, iter]:
        assert shard_many(batch([text, key]), 1024).tolist() == [shard(text, 1024)] * 2


@pytest.mark.parametrize(
    "key",
    [
        *[1.0, True, None, {1, 2}, {"a": 1}, Decimal(1)],
        *[np.float64(1), np.True_, np.datetime64("2020"), np.timedelta64(1), np.arange(3)],
    ],
    ids=repr,
)
def test_other_types_are_refused_by_name(key):
    with pytest.raises(TypeError, match=f"^key 1: .*{type(key).__name__}") as refusal:
        shard_many(["a", key], 8)
    assert (refusal.value.code, refusal.value.index) == ("wrong_type", 1)
    with pytest.raises(TypeError, match="a key must be"):
        shard(key, 8)


def test_a_hash_is_signed_or_unsigned():
    assert shardwise.jump(-1000, 1024) == shardwise.jump(2**64 - 1000, 1024)
    assert shardwise.jump(np.int64(-1000), 1024) == shardwise.jump(2**64 - 1000, 1024)
    with pytest.raises(ShardwiseError, match="hash"):
        shardwise.jump(2**64, 1024)
    for hash in [1.0, "1", True]:
        with pytest.raises(TypeError, match="hash"):
            shardwise.jump(hash, 1024)


@pytest.mark.parametrize("shards", [1024.0, "1024", True, None])
def test_a_count_of_another_type_is_both_kinds_of_error(shards):
    with pytest.raises(TypeError, match=f"shards.*{shards!r}") as refusal:
        shard("a", shards)
    assert isinstance(refusal.value, ShardwiseError)
    assert refusal.value.code == "invalid_shard_count"


def test_a_count_of_thousands_of_digits_gets_a_short_message():
    with pytest.raises(ShardwiseError, match="^shards.{,150}$"):
        shard("a", 10**5000)


@pytest.mark.parametrize("threads", [0, -1, 1.5])
def test_a_bad_thread_count_is_refused(threads):
    with pytest.raises(ShardwiseError) as refusal:
        shard_many([], 8, threads=threads)
    assert refusal.value.code == "invalid_thread_count"


@pytest.mark.parametrize("call", [shard, xxh64, Router(["a"]).shard, Router(["a"]).node])
def test_the_wrong_number_of_arguments_is_a_type_error(call):
    for arguments in [(), ("a", 1, 2)]:
        with pytest.raises(TypeError, match="argument"):
            call(*arguments)


def test_a_method_refuses_a_receiver_of_another_class():
    with pytest.raises(TypeError, match="Router"):
        Router.shard(object(), "a")


@pytest.mark.parametrize(("key", "shards"), [("\ud800", 8), (None, 8), ("a", 1.5)])
def test_an_error_survives_pickling(key, shards):
    with pytest.raises((ShardwiseError, TypeError)) as refusal:
        shard_many([key], shards)
    error, copy = refusal.value, pickle.loads(pickle.dumps(refusal.value))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_a_panic_becomes_an_ordinary_exception():
    with pytest.raises(ShardwiseError, match="deliberate panic") as refusal:
        shardwise._errors.ok(shardwise._native._panic())
    assert refusal.value.code == "internal"
    assert shard("user:123", 1024) == 928


class Impostor:
    """As a lazy proxy does, it claims to be of another class."""

    __class__ = str


class Liar(int):
    def __index__(self):
        return 7

    __int__ = __str__ = __repr__ = __abs__ = __index__


def test_a_subclass_is_its_value_whatever_its_methods_say():
    assert shard(Liar(123), Liar(1024)) == shard(bytearray(b"123"), Liar(1024)) == shard(123, 1024)
    assert xxh64(Liar(2**64 - 1)) == xxh64(str(2**64 - 1))
    for call in [lambda key: shard(key, 8), lambda key: shard_many([key], 8)]:
        with pytest.raises(TypeError, match="Impostor"):
            call(Impostor())


def test_an_exception_in_index_comes_through():
    class Broken:
        def __index__(self):
            raise ConnectionError

    for call in [shard, lambda key, shards: shard_many([key], shards)]:
        for arguments in [(Broken(), 8), ("a", Broken())]:
            with pytest.raises(ConnectionError):
                call(*arguments)


def test_a_repr_that_is_not_text_does_not_hide_the_error():
    class Unprintable:
        def __repr__(self):
            return "\ud800"

    with pytest.raises(ShardwiseError, match="^shards .*ud800"):
        shard("a", Unprintable())


def test_keywords_come_in_any_order_and_no_other_is_taken():
    assert shard(shards=1024, key="user:123") == shard(key="user:123", shards=1024) == 928
    assert shardwise.jump(shards=1024, hash=7) == shardwise.jump(7, 1024)
    for arguments in [{"count": 1024}, {"key": 1024}, {"shards": 1024, "seed": 1}]:
        with pytest.raises(TypeError, match="argument"):
            shard("a", **arguments)
