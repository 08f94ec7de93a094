"""`check` and `plan`, against counts made here from single lookups."""

import json
import pickle
import statistics
from collections import Counter
from dataclasses import asdict

import pyarrow as pa
import pytest

from shardwise import Node, Router, check, plan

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


def field_paths(value, path=""):
    if isinstance(value, dict):
        public = {name.rstrip("_"): item for name, item in value.items() if name[0] != "_"}
        return set().union(*(field_paths(item, f"{path}.{name}") for name, item in public.items()))
    return field_paths(value[0], path) if isinstance(value, list | tuple) and value else {path}


def test_a_report_has_every_field_of_the_cores_json_and_can_be_pickled():
    ring = Router(["a", "b"], algorithm="ring")
    for report in [check(ring), plan(ring, ring.with_nodes(["c"]))]:
        assert field_paths(asdict(report)) == field_paths(json.loads(report.to_json()))
        assert pickle.loads(pickle.dumps(report)) == report


def test_the_ranges_are_there_for_whoever_asks_first():
    old = Router(["a", "b"], algorithm="ring")
    first, second, third = (plan(old, old.with_nodes(["c"]), []) for _ in range(3))
    listed = json.loads(first.to_json())["ranges"]["list"]
    assert [int(moved["last"]) for moved in listed] == [moved.last for moved in first.ranges.list]
    assert len(listed) == first.ranges.count > 0
    assert pickle.loads(pickle.dumps(second)) == first == third
    assert not hasattr(first, "list") and not hasattr(first.ranges, "lists")
