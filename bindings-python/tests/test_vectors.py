"""Asserts all the vectors. Needs only pytest, so that it runs on every platform."""

import json
import pickle
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from uuid import UUID

import pytest

import shardwise
from shardwise import Cluster, Router, _functions

FOLDER = Path(__file__).parents[2] / "vectors"
VECTORS = json.loads((FOLDER / "vectors.json").read_bytes())
TYPED_KEYS = json.loads((FOLDER / "typed_keys.json").read_bytes())
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
KEY_FORMS = {
    "text": str,
    "hex": bytes.fromhex,
    "integer": int,
    "uuid": UUID,
    "date": lambda days: date(1970, 1, 1) + timedelta(days),
    "timestamp": lambda parts: EPOCH + timedelta(0, parts[0], parts[1] // 1000),
    "columns": lambda columns: tuple(map(key_from, columns)),
    "utf16": lambda units: "".join(map(chr, units)),
    "float": float,
    "boolean": bool,
    "null": lambda _: None,
    "object": lambda _: object(),
}
FUNCTION_SECTIONS = {"xxh64", "shard", "jump", "checksums"}
# In all other sections, an entry's fields tell what it is.
ENTRIES = [
    case
    for name, cases in VECTORS.items()
    if name not in FUNCTION_SECTIONS | {"about", "key_lists", "clusters"}
    for case in cases
]


def key_from(entry):
    ((form, value),) = entry.items()
    return KEY_FORMS[form](value)


def number_from(text):
    return int(text) if text.lstrip("-").isdigit() else float(text)


KEY_LISTS = {name: list(map(key_from, keys)) for name, keys in VECTORS["key_lists"].items()}


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.get("note"))


def section(name):
    return each(VECTORS[name])


def entries_with(field):
    return each([case for case in ENTRIES if field in case])


def test_every_entry_is_a_router_or_a_refusal():
    assert ENTRIES and all("checks" in case or "error" in case for case in ENTRIES)


def both_ways(owner, name):
    """A call on plain arguments takes a native entry point, and any other the Python function."""
    return getattr(owner, name), getattr(owner, f"_{name}_in_python")


@section("xxh64")
def test_xxh64(case):
    keys, expected = KEY_LISTS[case["keys"]], list(map(int, case["expect"]))
    for xxh64 in both_ways(_functions, "xxh64"):
        assert [xxh64(key) for key in keys] == expected


@section("shard")
def test_shard(case):
    keys, shards, expected = KEY_LISTS[case["keys"]], case["shards"], case["expect"]
    for shard in both_ways(_functions, "shard"):
        assert [shard(key, shards) for key in keys] == expected
    assert [shardwise.shard(key, shards=shards) for key in keys] == expected
    assert shardwise.shard_many(keys, shards).tolist() == expected
    assert shardwise.shard_many(iter(keys), shards, threads=2).tolist() == expected


@section("jump")
def test_jump(case):
    for jump in both_ways(_functions, "jump"):
        assert [jump(int(hash), case["shards"]) for hash in case["hashes"]] == case["expect"]


def assert_each(router, name, values, expected, *arguments):
    for method in both_ways(router, name):
        assert [method(value, *arguments) for value in values] == expected


def assert_placements(router, keys, expected):
    assert_each(router, "shard", keys, expected)
    assert router.shard_many(keys).tolist() == router.shard_many(iter(keys)).tolist() == expected
    if router.nodes and "table" not in json.loads(router.to_json()):
        nodes = router.nodes
        assert_nodes(router, keys, [nodes[shard] for shard in expected])


def assert_unavailable(call, argument, index):
    with pytest.raises(shardwise.ShardwiseError) as refusal:
        call(argument)
    assert (refusal.value.code, refusal.value.index) == ("unavailable", index)


def assert_nodes(router, keys, expected):
    served = [key for key, name in zip(keys, expected, strict=True) if name is not None]
    names = [name for name in expected if name is not None]
    assert_each(router, "node", served, names)
    assert router.node_many(served) == router.node_many(iter(served)) == names
    for key, name in zip(keys, expected, strict=True):
        if name is None:
            assert_unavailable(router.node, key, None)
    if None in expected:
        assert_unavailable(router.node_many, keys, expected.index(None))


def assert_replicas(router, keys, count, expected):
    assert_each(router, "replica_shards", keys, expected, count)
    assert router.replica_shards_many(keys, count).tolist() == sum(expected, [])
    if nodes := router.nodes:
        names = [[nodes[shard] for shard in shards] for shards in expected]
        assert_replica_nodes(router, keys, count, names)


def assert_replica_nodes(router, keys, count, expected):
    assert_each(router, "replica_nodes", keys, expected, count)
    assert router.replica_nodes_many(keys, count) == sum(expected, [])


def assert_explanation(explanation, expected):
    assert json.loads(explanation.to_json()) == expected
    assert explanation.key.hex() == expected["key_hex"]
    assert explanation.hashed.hex() == expected["hashed_hex"]
    assert explanation.hash == (expected["hash"] and int(expected["hash"]))
    assert [place._asdict() for place in explanation.preferences] == expected["preferences"]
    assert explanation.pinned == expected.get("pinned", False)
    for field in ["algorithm", "fingerprint", "shard", "node"]:
        assert getattr(explanation, field) == expected[field]


def changed_by(router, change, argument):
    method = getattr(router, change)
    return method(**argument) if change == "rebalance" else method(argument)


def assert_check(router, check):
    keys, expected = KEY_LISTS.get(check.get("keys")), check["expect"]
    match check["call"]:
        case "shard":
            assert_placements(router, keys, expected)
        case "shard_of_hash":
            assert_each(router, "shard_of_hash", list(map(int, check["hashes"])), expected)
        case "replica_shards":
            assert_replicas(router, keys, check["count"], expected)
        case "node":
            assert_nodes(router, keys, expected)
        case "replica_nodes":
            assert_replica_nodes(router, keys, check["count"], expected)
        case "owners":
            assert list(map(router.owners, check["shards"])) == expected
        case "members":
            assert (router.down, router.live_count) == (expected["down"], expected["live_count"])
            assert router.zones == expected["zones"]
            assert router.weights == list(map(float, expected["weights"]))
            assert router.shares == list(map(float, expected["shares"]))
        case "assign":
            assert router.assign(keys, check["max_load"]).tolist() == expected
        case "explain":
            for key, document in zip(keys, expected, strict=True):
                assert_explanation(router.explain(key), document)
        case change if "argument" in check and "keys" not in check:
            assert changed_by(router, change, check["argument"]).to_json() == expected
        case change if "argument" in check:
            changed = changed_by(router, change, check["argument"])
            assert changed.fingerprint == check["fingerprint"]
            assert_placements(changed, keys, expected)
        case unknown:
            pytest.fail(f"unknown call {unknown}")


@entries_with("checks")
def test_router(case):
    router = Router.from_json(case["topology"])
    assert router.to_json() == case["canonical"]
    for field in case.keys() - {"note", "source", "topology", "canonical", "checks"}:
        assert getattr(router, field) == case[field]
    assert Router.from_json(case["topology"].encode()) == router
    document = json.loads(case["canonical"])
    assert Router(**document) == pickle.loads(pickle.dumps(router)) == router
    nodes = [node if isinstance(node, dict) else {} for node in document.get("nodes", [])]
    assert router.addresses == [node.get("address") for node in nodes]
    for check in case["checks"]:
        assert_check(router, check)


def make_call(case):
    if case["call"] == "from_json":
        return lambda: Router.from_json(case["topology"])
    readers = {
        "key": key_from,
        "keys": lambda keys: list(map(key_from, keys)),
        "hash": number_from,
        "shard": number_from,
        "shards": number_from,
        "count": number_from,
        "max_load": float,
    }
    arguments = [read(case[name]) for name, read in readers.items() if name in case]
    receiver = Router.from_json(case["topology"]) if "topology" in case else shardwise
    if "argument" in case:
        return lambda: changed_by(receiver, case["call"], case["argument"])
    function = getattr(receiver, case["call"])
    return lambda: function(*arguments)


@entries_with("error")
def test_refusal(case):
    call = make_call(case)
    kind = TypeError if case["error"] == "wrong_type" else shardwise.ShardwiseError
    with pytest.raises(kind) as refusal:
        call()
    assert (refusal.value.code, refusal.value.index) == (case["error"], case.get("index"))
    for words in case["message_has"]:
        assert words in str(refusal.value)


def checksum(shards):
    total = 0
    for shard in shards:
        total = (total * 1000003 + shard) % 2**32
    return total


@section("checksums")
def test_checksum(case):
    keys = [f"{case['prefix']}{number}" for number in range(case["count"])]
    if case["topology"] is None:
        singly = [shardwise.shard(key, case["shards"]) for key in keys]
        batches = [shardwise.shard_many(keys, case["shards"], threads=n) for n in (1, 2)]
    else:
        router = Router.from_json(case["topology"])
        singly = list(map(router.shard, keys))
        batches = [router.shard_many(keys, threads=n) for n in (1, 2)]
    assert checksum(singly) == case["expect"]
    assert all(batch.tolist() == singly for batch in batches)


def call_cluster(cluster, check, opened):
    match check["call"]:
        case "update":
            return cluster.update(check["document"])
        case "set_down":
            return cluster.set_down(check["homes"])
        case "route":
            given = {"replicas": check["replicas"]} if "replicas" in check else {}
            opened.append(route := cluster.route(key_from(check["key"]), **given))
            homes = {"read": route.read, "write": route.write, "copy_to": route.copy_to}
            return homes | {"epoch": str(route.epoch)}
        case "route_many":
            given = {"replicas": check["replicas"]} if "replicas" in check else {}
            opened.append(route := cluster.route_many(map(key_from, check["keys"]), **given))
            return {"read": route.read, "write": route.write, "epoch": str(route.epoch)}
        case "fingerprint":
            return cluster.fingerprint
        case "acquire":
            opened.append(cluster.acquire(key_from(check["key"]), check["max_load"]))
            return opened[-1].home
        case "close":
            for number in check["opened"]:
                opened[number].close()
            return None
    assert check["call"] == "state"
    return {
        "epoch": str(cluster.epoch),
        "settled_epoch": str(cluster.settled_epoch),
        "phase": cluster.phase,
        "homes": cluster.homes,
        "fingerprint": cluster.router.fingerprint,
        "loads": cluster.loads,
    }


def assert_refused(case, call, *arguments):
    with pytest.raises((shardwise.ShardwiseError, TypeError)) as caught:
        call(*arguments)
    assert (caught.value.code, caught.value.index) == (case["error"], case.get("index"))
    assert all(words in str(caught.value) for words in case["message_has"])


def fits_datetime(key):
    """test_typed_keys.py gives the other keys as NumPy's values."""
    match key:
        case {"date": days}:
            return 1 <= EPOCH.toordinal() + days <= date.max.toordinal()
        case {"timestamp": [_, nanoseconds]}:
            return nanoseconds % 1000 == 0
    return all(map(fits_datetime, key.get("columns", [])))


def assert_typed_key(case, key):
    router = Router.from_json(case["topology"])
    if "error" in case:
        for shard in both_ways(router, "shard"):
            assert_refused(case, shard, key)
        assert_refused(case | {"index": 0}, router.shard_many, [key])
    else:
        assert router.explain(key).key.hex() == case["key_hex"]
        assert_placements(router, [key], [case["shard"]])


@each([case for case in TYPED_KEYS if fits_datetime(case["key"])])
def test_typed_key(case):
    assert_typed_key(case, key_from(case["key"]))


@section("clusters")
def test_cluster(case):
    if "error" in case:
        assert_refused(case, Cluster.from_json, case["document"])
        return
    cluster, opened = Cluster.from_json(case["document"]), []
    for check in case["checks"]:
        if "error" in check:
            assert_refused(check, call_cluster, cluster, check, opened)
        else:
            assert call_cluster(cluster, check, opened) == check["expect"], check
