"""`check` and `plan`, against counts made here from single lookups."""

import json
import pickle
import statistics
from collections import Counter
from dataclasses import asdict

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from shardwise import Node, Router, ShardwiseError, check, identify, plan, verify

KEYS = [f"user:{number}" for number in range(70_000)]
ROUTER = Router(["a", "b", "c", "d"])


@pytest.mark.parametrize("batch", [list, iter, pa.array])
def test_check_counts_each_distinct_key_once(batch):
    report = check(ROUTER, batch(KEYS + KEYS[:10]))
    loads = Counter(map(ROUTER.node, KEYS))
    assert (report.keys, report.distinct_keys, report.generated) == (70_010, 70_000, False)
    assert {load.node: load.keys for load in report.nodes} == loads
    assert report.balance.deviation == pytest.approx(statistics.pstdev(loads.values()))
    assert report.balance.fullest.node == loads.most_common()[0][0]
    assert report.monotonicity.verdict == report.minimal_disruption.verdict == "pass"
    assert "repeated" in report.notes[0]


def test_check_gives_each_verdict():
    generated = check(Router(shards=50))
    assert (generated.verdict, generated.keys, generated.generated) == ("pass", 100_000, True)
    sparse = check(Router(map(str, range(50)), algorithm="ring", points=4))
    assert sparse.verdict == "fail" and "points" in sparse.balance.advice
    assert sparse.balance.advice.split()[0] in str(sparse)
    assert check(ROUTER, ["a", "b"]).verdict == "inconclusive"


@pytest.mark.parametrize("batch", [list, iter, pa.array])
def test_plan_counts_the_flows(batch):
    new = ROUTER.with_nodes(["aa"]).without_nodes(["c"])
    homes = [(ROUTER.node(key), new.node(key)) for key in KEYS]
    flows = Counter((before, after) for before, after in homes if before != after)
    report = plan(ROUTER, new, batch(KEYS))
    assert (report.keys, report.moved, report.ranges) == (len(KEYS), flows.total(), None)
    assert {(flow.from_, flow.to): flow.keys for flow in report.flows} == flows


def test_plan_gives_the_ranges_between_rings_without_keys():
    tokens = {"A": 15, "B": 45, "C": 90}
    old = Router([Node(name=name, tokens=[tokens[name]]) for name in tokens], algorithm="ring")
    (moved,) = plan(old, old.with_nodes([Node(name="D", tokens=[60])]), []).ranges.list
    assert (moved.first, moved.last, moved.from_, moved.to) == (46, 60, "C", "D")


def test_the_largest_shard_count_is_no_trouble():
    largest = Router(shards=2**31 - 1)
    assert check(largest).verdict == "inconclusive"
    assert plan(largest.with_shards(2**30), largest).moved_share == pytest.approx(0.5, abs=0.01)


def test_a_bad_key_is_named_by_its_index_in_the_whole_batch():
    with pytest.raises(TypeError, match="^key 70000: "):
        check(ROUTER, [*KEYS, None])
    with pytest.raises(TypeError, match="^key 70000: "):
        plan(ROUTER, ROUTER, pa.chunked_array([KEYS, [None]], pa.string()))


@pytest.mark.parametrize("column", [list, iter, np.array, pa.array, pd.Series, pl.Series])
def test_weights_go_with_their_keys(column):
    weights, new = [number % 7 for number in range(len(KEYS))], ROUTER.with_nodes(["e"])
    loads, moved = Counter(), 0
    for key, weight in zip(KEYS, weights, strict=True):
        loads[ROUTER.node(key)] += weight
        moved += weight * (ROUTER.node(key) != new.node(key))
    report = check(ROUTER, KEYS, weights=column(weights))
    assert {load.node: load.weight for load in report.nodes} == loads
    assert (report.traffic.unit, report.traffic.total) == ("weight", sum(weights))
    assert plan(ROUTER, new, pa.array(KEYS), weights=column(weights)).weight.moved == moved


@pytest.mark.parametrize(
    ("last", "cause"),
    [([], "fewer"), ([None], "NoneType"), (["1"], "str"), ([-1], "-1"), ([float("nan")], "NaN")],
)
def test_a_bad_weight_is_named_by_its_index_in_the_whole_batch(last, cause):
    with pytest.raises((ShardwiseError, TypeError), match=f"^key 69999: .*{cause}") as refusal:
        check(ROUTER, KEYS, weights=[1] * 69_999 + last)
    assert refusal.value.index == 69_999


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"keys": ["a"], "weights": [1, 2]}, "more weights"),
        ({"weights": [1]}, "need the keys"),
        ({"keys": [1], "weights": {1: 5}}, "not dict"),
        ({"replicas": 5}, "at most 4"),
        ({"replicas": 1.5}, "whole number"),
        ({"router": "{}"}, "Router"),
    ],
)
def test_other_bad_arguments(arguments, cause):
    with pytest.raises((ShardwiseError, TypeError), match=cause):
        check(**{"router": ROUTER, **arguments})


def test_a_hot_key_is_named_and_fails_the_check():
    calm, report = check(ROUTER, KEYS[:10_000]), check(ROUTER, KEYS[:10_000] + ["hot"] * 90_000)
    assert (calm.traffic, calm.verdict, report.verdict) == (None, "pass", "fail")
    hot = report.traffic.hot_keys[0]
    assert (hot.key, hot.node) == ("hot", ROUTER.node("hot"))
    assert hot.share == pytest.approx(0.9, abs=0.001)
    assert report.traffic.uneven and not report.traffic.topology_can_help
    assert '"hot"' in str(report)


def test_replicas_are_counted_as_copies():
    keys, new = KEYS[:5000], ROUTER.with_nodes(["e"])
    sets = [(set(ROUTER.replica_nodes(key, 2)), set(new.replica_nodes(key, 2))) for key in keys]
    copies = check(ROUTER, keys, replicas=2).replicas
    assert {load.node: load.keys for load in copies.nodes} == Counter(
        node for before, _ in sets for node in before
    )
    made = sum(len(after - before) for before, after in sets)
    assert plan(ROUTER, new, keys, replicas=2).replicas.to_make == made


def assert_shows(value, document):
    """Every field of the JSON is in the report, and the report has no other but None."""
    if isinstance(document, dict):
        public = {name.rstrip("_"): item for name, item in value.items() if name[0] != "_"}
        assert document.keys() <= public.keys()
        for name, item in public.items():
            assert_shows(item, document.get(name))
    elif isinstance(document, list):
        for item, expected in zip(value, document, strict=True):
            assert_shows(item, expected)
    else:
        assert value == document or str(value) == document


def test_a_report_has_every_field_of_the_cores_json_and_can_be_pickled():
    nodes = [Node(name=name, zone=name) for name in "bcd"]
    ring = Router(nodes, algorithm="ring", points=4, hash_tags=True)
    table = Router(shards=16).rebalance(nodes, replicas=2)
    keys = [f"{{{number % 9}}}{number % 50}" for number in range(200)]
    homes = ring.node_many(keys)
    reports = [identify(keys, homes), verify(ring.with_down(["b"]), keys, homes)]
    for old, new in [(ring, ring.with_nodes(["a"])), (table, table.rebalance(["a", "b"]))]:
        for options in [{}, {"weights": [2] * len(keys), "replicas": 2}]:
            reports += [check(old, keys, **options), plan(old, new, keys, **options)]
    for report in reports:
        assert_shows(asdict(report), json.loads(report.to_json()))
        assert pickle.loads(pickle.dumps(report)) == report


def test_the_ranges_are_there_for_whoever_asks_first():
    old = Router(["a", "b"], algorithm="ring")
    first, second, third = (plan(old, old.with_nodes(["c"]), []) for _ in range(3))
    listed = json.loads(first.to_json())["ranges"]["list"]
    assert [int(moved["last"]) for moved in listed] == [moved.last for moved in first.ranges.list]
    assert len(listed) == first.ranges.count > 0
    assert pickle.loads(pickle.dumps(second)) == first == third
    assert not hasattr(first, "list") and not hasattr(first.ranges, "lists")
