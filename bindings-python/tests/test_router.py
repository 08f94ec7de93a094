"""The router as a Python value."""

import copy
import itertools
import json
import pickle
import weakref
from datetime import date
from pathlib import Path
from uuid import UUID

import numpy as np
import pytest

from shardwise import Node, Router, ShardwiseError

KEYS = [f"key:{number}" for number in range(1000)]
SAMPLES = Path(__file__).parent / "samples"


def test_the_constructor_takes_the_fields_of_a_document():
    fields = {"algorithm": "ring", "points": 8, "hash_tags": True, "down": ["b"]}
    nodes = ["a", "b", Node(name="c", weight=2.5, zone="eu-1")]
    assert Router(nodes, **fields) == Router.from_json(json.dumps({"nodes": nodes, **fields}))
    assert Router(shards=4, algorithm=None).algorithm == "jump"


def test_any_option_is_a_keyword():
    plain, prefixed = Router(shards=64), Router(shards=64, add_prefix="app:", strip_prefix=None)
    assert prefixed.shard_many(KEYS) == plain.shard_many("app:" + key for key in KEYS)
    with pytest.raises(ShardwiseError, match="jump has no key_type"):
        Router(shards=64, key_type="int64")


def test_bounds_are_written_as_keys_are():
    bounds = [(2**53 + 1, UUID(int=10), date(2024, 1, 31))]
    types = ["int64", "uuid", "date"]
    router = Router(shards=2, algorithm="range", key_type=types, bounds=bounds)
    written = "9007199254740993:00000000-0000-0000-0000-00000000000a:2024-01-31"
    assert json.loads(router.to_json())["bounds"] == [written]


def test_an_address_goes_with_its_node_and_moves_no_key():
    router = Router(["b", Node(name="a", address="10.0.0.1:11211")])
    assert (router.nodes, router.addresses) == (["a", "b"], ["10.0.0.1:11211", None])
    assert router.node_many(KEYS) == Router(["a", "b"]).node_many(KEYS)
    assert pickle.loads(pickle.dumps(router)).addresses == router.addresses
    assert Router(shards=4).addresses == []


def test_a_router_cannot_be_subclassed_or_given_attributes():
    with pytest.raises(TypeError, match="base type"):
        type("Mine", (Router,), {})
    with pytest.raises(AttributeError):
        Router(shards=4).shard = None


def test_any_iterable_and_any_kind_of_number_will_do():
    expected = Router(["a", {"name": "b", "weight": 0.5}], down=[0])
    nodes = iter([np.str_("a"), {"name": "b", "weight": np.float32(0.5)}])
    assert Router(nodes, down=np.arange(1)) == expected


def test_a_set_is_taken_in_sorted_order():
    assert Router(set("dcbaefgh"), algorithm="jump").nodes == list("abcdefgh")


def test_a_token_keeps_all_64_bits():
    tokens = {"a": [2**64 - 2], "b": [str(2**64 - 1)], "c": [5]}
    router = Router([Node(name=name, tokens=tokens[name]) for name in tokens], algorithm="ring")
    assert [router.shard_of_hash(hash) for hash in [2**64 - 2, 2**64 - 1, 0]] == [0, 1, 2]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        ({}, "invalid_topology", "nodes"),
        ({"nodes": []}, "invalid_topology", "nodes"),
        ({"nodes": "abc"}, "invalid_topology", "nodes"),
        ({"nodes": ["a", "b", "a"]}, "invalid_topology", '"a"'),
        ({"nodes": ["a"], "down": ["a"]}, "invalid_topology", "down"),
        ({"nodes": ["a"], "algoritm": "ring"}, "invalid_topology", "algoritm.*algorithm"),
        ({"nodes": [{"name": "a", "weight": float("nan")}]}, "invalid_topology", "weight"),
        ({"nodes": [{"name": "a", "weight": float("inf")}]}, "invalid_topology", "weight"),
        ({"nodes": ["\ud83d"]}, "invalid_text", "surrogate"),
        ({"shards": 1.5}, "invalid_shard_count", "shards"),
        ({"shards": True}, "invalid_shard_count", "shards"),
        ({"shards": 2**32 + 5}, "invalid_shard_count", "4294967301"),
    ],
)
def test_a_wrong_topology_is_refused_by_the_core(arguments, code, cause):
    with pytest.raises(ShardwiseError, match=cause) as refusal:
        Router(**arguments)
    assert refusal.value.code == code


def test_values_that_json_lacks_are_type_errors():
    with pytest.raises(TypeError, match="bytes"):
        Router([b"a"])
    with pytest.raises(TypeError, match="dict"):
        Router.from_json({"shards": 4})
    with pytest.raises(TypeError, match="max_load"):
        Router(shards=4).assign(KEYS, max_load="2")


@pytest.mark.parametrize("algorithm", ["ring", "rendezvous"])
def test_the_order_of_nodes_does_not_matter(algorithm):
    expected = Router(["a", "b", "c"], algorithm=algorithm)
    for first, *rest in itertools.permutations("abc"):
        listed = Router([first, *rest], algorithm=algorithm)
        added = Router([first], algorithm=algorithm).with_nodes(rest)
        assert {listed, added} == {expected}
        assert listed.fingerprint == added.fingerprint == expected.fingerprint
        assert listed.node_many(KEYS) == added.node_many(KEYS) == expected.node_many(KEYS)


def test_a_router_is_an_immutable_value():
    router = Router(["a", "b"])
    assert router != router.with_down(["a"]) and router != router.to_json()
    assert router.with_down(["a"]).with_down([]) == router
    assert weakref.ref(router)() is router
    router.nodes.clear()
    assert router.nodes == ["a", "b"]
    with pytest.raises(AttributeError):
        router.nodes = []
    assert all(part in repr(router) for part in ["rendezvous", '"a"', router.fingerprint])


def test_names_are_made_once():
    router = Router(["only-node"])
    name = router.node("a")
    assert router.node(b"b") is router.node_many(["c"])[0] is router.replica_nodes(1, 1)[0] is name


def test_a_count_has_no_names():
    router = Router(shards=4)
    assert router.nodes == []
    for call in [lambda: router.node_many([]), lambda: router.replica_nodes("a", 1)]:
        with pytest.raises(ShardwiseError) as refusal:
            call()
        assert refusal.value.code == "unsupported"


def test_assign_defaults_to_a_quarter_over_the_share():
    router = Router(shards=100)
    assert router.assign(KEYS) == router.assign(KEYS, max_load=1.25) != router.shard_many(KEYS)
    assert Router(["a"]).assign(["key"], max_load=1).tolist() == [0]


def test_explain_shows_the_hash_unsigned():
    explanation = Router(shards=1024).explain("user:123")
    assert (explanation.hash, explanation.shard) == (12838382303697200627, 928)
    assert "12838382303697200627" in str(explanation)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_names_the_public_class_and_holds_the_canonical_json(protocol):
    router = Router(["b", "a"], algorithm="ring")
    stored = pickle.dumps(router, protocol)
    assert router.to_json().encode() in stored and b"_native" not in stored
    assert pickle.loads(stored).node_many(KEYS) == router.node_many(KEYS)


def test_copies_are_equal():
    router = Router(["a", "b"])
    assert copy.copy(router) == copy.deepcopy(router) == router


def test_the_stored_pickle_reads_as_it_always_has():
    expected = json.loads((SAMPLES / "router.json").read_bytes())
    router = pickle.loads((SAMPLES / "router.pickle").read_bytes())
    assert router.fingerprint == expected["fingerprint"]
    assert {key: router.node(key) for key in expected["nodes"]} == expected["nodes"]
