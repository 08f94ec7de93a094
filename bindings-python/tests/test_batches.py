"""Batches of Python objects, and the packed result."""

from array import array
from collections import deque

import numpy as np
import pytest

from shardwise import Cluster, Router, ShardwiseError, shard, shard_many

KEYS = ["user:123", b"order:456", "", "a"]
SHARDS = [928, 677, 332, 894]


def test_the_result_reads_like_a_list():
    shards = shard_many(KEYS, 1024)
    assert (len(shards), shards[0], shards[-1]) == (4, 928, 894)
    assert list(shards) == shards.tolist() == SHARDS


@pytest.mark.parametrize("form", [list, iter, np.array])
@pytest.mark.parametrize("length", [0, 1, 3, 9])
def test_into_ends_up_holding_exactly_the_shards(form, length):
    keys = ["user:123", "order:456", "a"]
    into = array("I", [7777] * length)
    assert shard_many(form(keys), 1024, into=into) is into
    assert into.tolist() == [928, 677, 894]
    assert Router(shards=1024).shard_many(form([]), into=into) is into
    assert not into


def test_a_view_of_into_sees_each_batch():
    into = array("I", [0]) * 100_000
    view = np.asarray(into)
    for first in [0, 5]:
        keys = np.arange(first, first + len(into))
        shard_many(keys, 1024, threads=2, into=into)
        assert view.tolist() == [shard(key, 1024) for key in keys.tolist()]
    with pytest.raises(BufferError):
        shard_many(KEYS, 1024, into=into)


def test_into_may_be_the_keys_themselves():
    keys = array("I", range(1000))
    assert shard_many(keys, 1024, into=keys).tolist() == [shard(key, 1024) for key in range(1000)]


@pytest.mark.parametrize("into", [[0], array("i", [0]), np.zeros(1, np.uint32), b"0000"])
def test_into_must_be_an_array_of_shards(into):
    with pytest.raises(TypeError, match=r"into must be an array\.array of type 'I', not"):
        shard_many(["a"], 8, into=into)


def test_numpy_views_the_result_without_a_copy():
    shards = shard_many(KEYS, 1024)
    view = np.asarray(shards)
    assert (view.dtype, view.tolist()) == (np.uint32, SHARDS)
    shards[0] = 7
    assert view[0] == 7


@pytest.mark.parametrize("kind", [list, tuple, iter, deque, dict.fromkeys])
def test_any_iterable_is_a_batch(kind):
    assert shard_many(kind(KEYS), 1024).tolist() == SHARDS
    assert shard_many(kind([]), 1024).tolist() == []
    assert Router(["a"]).node_many(kind([])) == []


@pytest.mark.parametrize("keys", ["abc", b"abc", bytearray(b"abc"), memoryview(b"abc"), 5, None])
def test_one_key_is_not_a_batch(keys):
    router = Router(["a", "b"])
    for call in [router.shard_many, router.node_many, router.assign]:
        with pytest.raises(TypeError, match="keys must be an iterable"):
            call(keys)


@pytest.mark.parametrize("count", [255, 256, 511, 512, 2**16, 2**16 + 1, 2**18 + 1])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_equals_single_calls_at_every_block_boundary(count, threads):
    expected = [shard(key, 1024) for key in range(count)]
    assert shard_many(range(count), 1024, threads=threads).tolist() == expected
    assert shard_many(list(map(str, range(count))), 1024, threads=threads).tolist() == expected


def test_long_keys_fill_several_blocks():
    keys = [bytes([byte]) * 2**20 for byte in range(10)]
    assert shard_many(keys, 1024).tolist() == [shard(key, 1024) for key in keys]


def test_a_late_bad_key_is_named_by_its_index_in_the_whole_batch():
    with pytest.raises(ShardwiseError, match="^key 200000: ") as refusal:
        shard_many([*map(str, range(200_000)), "\ud800"], 8)
    assert (refusal.value.code, refusal.value.index) == ("invalid_text", 200_000)


def test_a_list_of_text_may_end_in_another_kind_of_key():
    assert shard_many(["a"] * 1000 + [bytearray()], 1024).tolist() == [894] * 1000 + [332]


def test_an_iterators_own_exception_comes_through():
    def keys():
        yield "a"
        raise ConnectionError("lost")

    with pytest.raises(ConnectionError, match="lost"):
        shard_many(keys(), 8)


def test_a_reused_buffer_is_read_before_it_changes():
    def keys():
        buffer = bytearray()
        for key in [b"user:123", b"order:456"]:
            buffer[:] = key
            yield buffer

    assert shard_many(keys(), 1024).tolist() == [928, 677]


def test_a_list_that_shrinks_while_it_is_read_ends_early():
    class Emptier:
        def __index__(self):
            keys.clear()
            return 123

    keys = ["a", Emptier(), "b", "c"]
    assert shard_many(keys, 1024).tolist() == [894, shard("123", 1024)]


def test_a_bad_count_is_refused_before_a_key_is_taken():
    keys = iter(KEYS)
    for shards, threads in [(0, 1), (8, 0)]:
        with pytest.raises(ShardwiseError):
            shard_many(keys, shards, threads=threads)
    assert list(keys) == KEYS


def test_into_may_be_what_the_keys_are_a_view_of():
    into = array("I", range(1000))
    shard_many(np.asarray(into)[::-1], 1024, into=into)
    assert into.tolist() == [shard(key, 1024) for key in reversed(range(1000))]


@pytest.mark.parametrize("plain_keys", [0, 255, 256, 2**15, 2**15 + 300])
def test_a_list_is_converted_from_its_first_other_key_on(plain_keys):
    keys = [*range(plain_keys), np.int64(5), "a", bytearray(b"b")]
    assert shard_many(keys, 1024).tolist() == [shard(key, 1024) for key in keys]


@pytest.mark.parametrize("odd_one", [7, "7", b"7"])
def test_a_list_of_integers_is_routed_as_their_text(odd_one):
    keys = [-(2**63), 2**64 - 1, *((-7) ** (power % 23) for power in range(600))]
    texts = [*map(str, keys), "7"]
    assert shard_many([*keys, odd_one], 1 << 30) == shard_many(texts, 1 << 30)


def homes_of(keys):
    with Cluster.from_json('{"nodes": ["a", "b", "c"]}').route_many(keys) as route:
        return route.read, route.write


SHORT_BATCH_CALLS = {
    "shard_many": lambda keys: shard_many(keys, 1024),
    "Router.shard_many": lambda keys: Router(shards=1024).shard_many(keys),
    "node_many": lambda keys: Router(["a", "b", "c"]).node_many(keys=keys),
    "replica_shards_many": lambda keys: Router(shards=1024).replica_shards_many(keys, 3),
    "replica_nodes_many": lambda keys: Router(["a", "b", "c"]).replica_nodes_many(keys, n=2),
    "route_many": homes_of,
}


@pytest.mark.parametrize("kind", [list, tuple])
@pytest.mark.parametrize("count", [1, 4, 64, 65])
@pytest.mark.parametrize("call", SHORT_BATCH_CALLS.values(), ids=SHORT_BATCH_CALLS)
def test_a_few_keys_get_the_results_and_the_errors_of_a_batch(call, kind, count):
    keys = [*KEYS, 7, bytearray(b"k")] * 11
    for few in [[], keys[:count], list(range(count))]:
        assert call(kind(few)) == call(iter(few))
    with pytest.raises(TypeError, match=f"^key {count - 1}: .*float"):
        call(kind([*range(count - 1), 1.5]))


@pytest.mark.parametrize("keys", [[], ["user:123"]])
@pytest.mark.parametrize("call", [Router.replica_shards_many, Router.replica_nodes_many])
def test_more_replicas_than_nodes_are_refused_for_any_count_of_keys(call, keys):
    with pytest.raises(ValueError, match="^replicas must be at most 2"):
        call(Router(["a", "b"]), keys, 3)


@pytest.mark.parametrize("kind", [list, tuple, iter])
def test_integers_that_are_placed_by_value_may_come_before_text(kind):
    router, keys = Router(shards=1000, algorithm="modulo"), [-1, 2**64 - 1, "12", 13] * 20
    assert router.shard_many(kind(keys)).tolist() == [int(key) % 1000 for key in keys]
