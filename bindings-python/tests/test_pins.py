from datetime import date
from uuid import UUID

import pytest

from shardwise import Router, ShardwiseError, check, plan

NODES = ["a", "b", {"name": "big", "dedicated": True}]
ID = UUID(int=2**100)


@pytest.mark.parametrize("key", ["42", 42, b"42", ID, date(2024, 1, 31), ("eu:west", 42)])
def test_a_pin_is_written_as_any_key_is(key):
    router = Router(NODES, pins={key: "big"})
    assert router.node_many([key, "other"]) == ["big", Router(["a", "b"]).node("other")]
    assert router.explain(key).pinned and not router.explain("other").pinned


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        ({42: "a", "42": "b"}, r'pins\["42"\] is repeated'),
        ({4.2: "a"}, "float"),
        ({b"\xff": "a"}, "surrogate"),
        (["42"], "pins must be"),
    ],
)
def test_wrong_pins_are_refused(pins, words):
    with pytest.raises((ShardwiseError, TypeError), match=words):
        Router(NODES, pins=pins)


def test_reports_know_of_pins():
    old, new = Router(["a", "b"]), Router(NODES, pins={"hot": "big"})
    [change] = plan(old, new, ["x"]).pins
    assert (change.key, change.from_, change.to) == ("hot", (old.node("hot"),), ("big",))
    log = [*range(2000), *["hot"] * 2000]
    assert [check(router, log).verdict for router in (old, new)] == ["fail", "pass"]
