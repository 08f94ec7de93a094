"""A write that goes round the fence is noticed, and nothing else is taken for one."""

import pytest

from mover.harness import wait_until
from mover.harness.command import REFUSED

from .cluster import every_type


def test_a_write_before_the_pause_is_copied(cluster):
    key = cluster.leaving("count")[0]
    moving = cluster.start_run("ab", freeze_at="issued")
    cluster["a"]("INCR", key)
    cluster.expect(key)
    moving.finish()
    cluster.assert_placed("ab")


def test_a_write_during_the_pause_fails_the_handoff(cluster, mover, product):
    key = cluster.leaving("count")[0]
    moving = cluster.start_run("ab", freeze_at="paused")
    cluster["a"]("INCR", key)
    cluster.expect(key)
    assert f'"{key.decode()}" without entering' in moving.finish(REFUSED).said
    assert not mover.document.get("moved") and not cluster["a"]("EXISTS", "shardwise:pause")
    cluster.run("ab")
    cluster.assert_placed("ab")


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("step", ["drained", "published", "dropping"])
def test_a_later_write_stops_the_drop(cluster, step, is_shared):
    if is_shared:
        cluster["a"].database(1)("SET", "theirs", 1)
    key = cluster.leaving("text")[0]
    moving = cluster.start_run("ab", freeze_at=step)
    cluster["a"]("SET", key, "late")
    assert f'"{key.decode()}" was written here' in moving.finish(REFUSED).said
    assert cluster["a"]("GET", key) == b"late"


def test_a_write_is_named_though_the_mover_stops_before_the_drop(cluster):
    key = cluster.leaving("text")[0]
    moving = cluster.start_run("ab", "--keep-old", freeze_at="drained")
    cluster["a"]("SET", key, "late")
    assert f'"{key.decode()}" was written here' in moving.finish(REFUSED).said


@pytest.mark.parametrize("is_dropped", [False, True])
def test_a_write_in_the_middle_of_the_drop_stops_it(empty, product, is_dropped):
    empty.fill("a", [("SET", f"text:{n}", n) for n in range(200)]).init()
    leaving = set(empty.leaving("text"))
    empty.run("ab", "--keep-old")
    moving = empty.start_run("ab", "--max-rate", 500, freeze_at="chunk")
    left = set(empty.leaving("text"))
    key = min(leaving - left if is_dropped else left)
    empty["a"]("SET", key, "late")
    assert f'"{key.decode()}" was written here' in moving.finish(REFUSED).said
    assert empty["a"]("GET", key) == b"late"


@pytest.mark.parametrize("step", ["compared", "paused", "dropping"])
def test_expiry_raises_no_alarm(cluster, product, step):
    keys = cluster.leaving("text")
    cluster["a"].each(("PEXPIRE", key, 1000) for key in keys)
    moving = cluster.start_run("ab", freeze_at=step, max_pause="2m")
    wait_until(lambda: not any(cluster[name]("EXISTS", *keys) for name in "ab"), "they expire")
    assert "warning" not in moving.finish().said
    cluster.expect(*keys)
    cluster.assert_placed("ab")


def test_more_copies_expire_than_the_mover_would_make_again(empty):
    each_key = "for n = 1, 101000 do redis.call(ARGV[1], n, ARGV[2]) end"
    empty.fill("a", [("EVAL", each_key, 0, "SET", "")]).mover("init")
    moving = empty.start_run("b", freeze_at="compared")
    for name in "ab":
        empty[name]("EVAL", each_key, 0, "PEXPIREAT", 1)
    assert "warning" not in moving.finish().said
    assert empty.contents() == {}


@pytest.mark.parametrize("step", ["paused", "dropping", "resumed"])
def test_the_same_names_in_another_database_raise_no_alarm(cluster, step):
    other, keys = cluster["a"].database(1), cluster.leaving("")
    other("SET", "theirs", 1)
    if step == "resumed":
        cluster.run("ab", "--keep-old")
    moving = cluster.start_run("ab", freeze_at=step.replace("resumed", "dropping"))
    other("FLUSHDB")
    other.each(("SET", key, "theirs") for key in keys)
    other("DEL", *keys[:10])
    assert "warning" not in moving.finish().said
    cluster.assert_placed("ab")
    assert other.names() == keys[10:]


def test_two_databases_of_one_server_are_two_homes(empty, product):
    empty.homes["b"] = empty["a"].database(1)
    service = empty.fill("a", every_type(20)).init().service()
    key = empty.leaving("count")[0]
    moving = empty.start_run("ab", freeze_at="dropping")
    service.command("INCR", key)
    service.command("DECR", key)
    assert "warning" not in moving.finish().said
    empty.assert_placed("ab")
