"""Shard tables as Python's users meet them. The vectors hold the tables themselves."""

import json
import pickle
from collections import Counter

import numpy as np
import pyarrow as pa
import pytest

from shardwise import Node, Router, ShardwiseError, check, plan, shard_many

KEYS = [f"key:{number}" for number in range(70_000)]
ROUTER = Router(shards=60).rebalance(["a", "b", "c"], replicas=2)


def copies(router):
    return {(shard, node) for shard in range(router.shard_count) for node in router.owners(shard)}


def test_rebalance_keeps_what_is_not_given():
    grown = ROUTER.rebalance(iter(["a", "b", "c", Node(name="d", weight=3)]))
    assert Counter(node for _, node in copies(grown)) == {"a": 20, "b": 20, "c": 20, "d": 60}
    assert grown.rebalance() == grown == pickle.loads(pickle.dumps(grown))
    assert Router(**json.loads(grown.to_json())) == grown
    step = ROUTER.with_nodes(["d"]).rebalance(max_moves=np.int64(5))
    assert len(copies(step) - copies(ROUTER)) == 5


@pytest.mark.parametrize("batch", [list, iter, np.array, pa.array])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_key_goes_to_its_shards_first_owner_that_is_up(batch, threads):
    router = ROUTER.with_down(["a"])
    first = [next(node for node in router.owners(shard) if node != "a") for shard in range(60)]
    shards = shard_many(KEYS, 60)
    assert router.shard_many(batch(KEYS), threads=threads) == shards
    assert router.node_many(batch(KEYS), threads=threads) == [first[shard] for shard in shards]


@pytest.mark.parametrize(
    "batch", [list, iter, np.array, lambda keys: pa.chunked_array([keys[:9], keys[9:]])]
)
def test_an_unavailable_key_is_named_by_its_index_in_the_whole_batch(batch):
    router = ROUTER.with_down(["a", "b"])
    served = next(key for key in KEYS if "c" in router.owners(router.shard(key)))
    lost = next(key for key in KEYS if "c" not in router.owners(router.shard(key)))
    with pytest.raises(ShardwiseError, match="^key 70000: ") as refusal:
        router.node_many(batch([served] * 70_000 + [lost]))
    assert (refusal.value.code, refusal.value.index) == ("unavailable", 70_000)
    assert (router.explain(lost).node, router.explain(lost).preferences) == (None, ())


@pytest.mark.parametrize("shard", [-1, 60, 2**200, 1.0, "1", True])
def test_owners_takes_only_a_shard_number(shard):
    with pytest.raises(ShardwiseError, match="shard") as refusal:
        ROUTER.owners(shard)
    assert refusal.value.code == "invalid_shard_count"


def test_check_and_plan():
    joined = ROUTER.with_nodes(["d"])
    new = joined.rebalance()
    assert check(ROUTER, KEYS).table.verdict == "pass"
    assert check(joined, KEYS).table.copies_needed == 30
    assert {load.node: load.keys for load in check(new, KEYS).nodes} == Counter(new.node_many(KEYS))
    table = plan(ROUTER, new).table
    assert {(copy.shard, copy.to) for copy in table.make} == copies(new) - copies(ROUTER)
    assert {(copy.shard, copy.from_) for copy in table.make} <= copies(ROUTER)
    assert {(copy.shard, copy.node) for copy in table.drop} == copies(ROUTER) - copies(new)
