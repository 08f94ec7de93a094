"""`verify` and `identify`."""

import json

import pyarrow as pa
import pytest

from shardwise import Node, Router, ShardwiseError, identify, verify

KEYS = [f"user:{number}" for number in range(500)]
NODES = ["c", "a", "b"]
ROUTER = Router(NODES, algorithm="jumpback")
HOMES = ROUTER.node_many(KEYS)


@pytest.mark.parametrize("batch", [list, iter, pa.array])
def test_a_home_is_a_name_an_address_or_a_number(batch):
    router = Router([Node(name=name, address=f"{name}:1") for name in NODES], algorithm="jumpback")
    for homes in [HOMES, [f"{home}:1" for home in HOMES], router.shard_many(KEYS).tolist()]:
        report = verify(router, batch(KEYS), batch(homes))
        assert (report.passed, report.keys, report.matched) == (True, 500, 500)


def test_verify_names_what_is_misplaced_and_what_would_fit():
    other = Router(NODES, algorithm="jump")
    wrong = [key for key, home in zip(KEYS, HOMES, strict=True) if other.node(key) != home]
    report = verify(other, KEYS, HOMES)
    assert (report.passed, report.matched, report.fits_best) == (False, 500 - len(wrong), False)
    assert [misplaced.key for misplaced in report.misplaced] == wrong[:10]
    assert report.instead.router == ROUTER


@pytest.mark.parametrize(
    "hint",
    [
        {"nodes": iter(NODES)},
        {"topology": {"nodes": NODES}},
        {"topology": json.dumps({"nodes": NODES})},
        {"topology": Router(NODES, algorithm="jump")},
    ],
)
def test_a_hint_gives_the_nodes_in_order(hint):
    report = identify(KEYS, HOMES, **hint)
    assert (report.verdict, report.matched, report.router) == ("identified", 500, ROUTER)
    assert report.topology == json.loads(ROUTER.to_json())


def test_homes_that_nothing_explains():
    report = identify(KEYS, [number // 7 % 4 for number in range(500)], shards=4)
    assert (report.verdict, report.topology, report.router) == ("no_fit", None, None)


def test_bad_arguments():
    with pytest.raises(TypeError, match="only one"):
        identify(KEYS, HOMES, nodes=NODES, shards=3)
    with pytest.raises(ShardwiseError, match="homes"):
        verify(ROUTER, KEYS, HOMES[1:])
    with pytest.raises(TypeError, match="(?s)^key 1: .*`homes`"):
        verify(ROUTER, ["a", "b"], pa.array(["a", None]))
