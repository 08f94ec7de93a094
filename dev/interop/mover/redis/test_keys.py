"""Every key of the cluster arrives as it was, and no other key is touched."""

import os
import re
from pathlib import Path

import pytest

from mover.harness import wait_until

from .cluster import every_type


def test_every_type_and_expiry_is_kept_there_and_back(cluster, product):
    leaving = len(cluster.leaving(""))
    report = cluster.run("ab", "--json").report
    assert (report["homes"][0]["leaving"], report["homes"][0]["dropped"]) == (leaving, leaving)
    cluster.assert_placed("ab")
    cluster.run("a")
    cluster.assert_placed("a")


def test_equal_values_that_dump_to_other_bytes_are_equal(empty):
    """The new home is of another version, and keeps small collections in hash tables."""
    empty.add("b", "--hash-max-listpack-entries", 0, product="valkey")
    wide = [("HSET", f"wide:{n}", *range(2000)) for n in range(8)]
    empty.fill("a", [*every_type(20), *wide]).init()
    empty.run("ab")
    empty.assert_placed("ab")


def test_a_node_that_is_listed_as_down_keeps_its_keys(cluster, mover):
    mover.run(cluster.topology("ab", down=["a"]))
    cluster.assert_placed("ab")


def test_a_dry_run_and_a_cancel_leave_the_keys_where_they_were(cluster, mover):
    cluster.run("ab", "--dry-run")
    assert cluster["b"]("DBSIZE") == 0
    cluster.run("ab", "--copy-only")
    assert cluster["b"].names() == cluster.leaving("")
    mover("cancel")
    cluster.assert_placed("a")


@pytest.mark.parametrize("pattern", ["s*", "*:1?", "[a-l]*t:[^1]*", "*s*i*:1", "odd\\*[\\]x]*"])
def test_just_the_keys_that_the_server_matches_are_moved(empty, pattern):
    odd = [("SET", f"odd{sign}{n}", n) for sign in ("*]", "*x", "-]") for n in range(9)]
    empty.fill("a", [*every_type(20), *odd]).init("--match", pattern)
    matched = set(empty["a"]("KEYS", pattern))
    moving = [key for key in empty.leaving("") if key in matched]
    empty.run("ab")
    assert moving and empty["b"].names() == moving
    assert empty.contents() == empty.expected
    assert len(empty["a"].names()) == len(empty.expected) - len(moving)


def test_the_keys_of_another_program_are_never_touched(empty, mover):
    empty.fill("ab", [("SET", f"app:{n}", n) for n in range(50)])
    theirs = [f"app-{n}".encode() for n in range(30)]
    for name in "abc":
        empty[name].each(("SET", key, name) for key in theirs)
    assert "--match" in mover("init", code=2).said
    mover("init", "--match", "app:?*")
    moving = empty.start_run("bc", freeze_at="paused,dropping")
    empty["a"].each(("APPEND", key, "") for key in theirs)
    moving.wake().frozen()
    empty["a"].each(("SET", key, "a") for key in theirs)
    moving.finish()
    for name in "abc":
        assert empty[name]("MGET", *theirs) == [name.encode()] * len(theirs)
    assert empty["a"].names() == sorted(theirs)


def test_changes_after_the_copy_arrive(cluster, product):
    """Tracking reports neither the new group nor the delivery."""
    service, keys = cluster.service(), []
    moving = cluster.start_run("ab", freeze_at="compared")
    for prefix, name, *more in [
        ("text", "DEL"),
        ("session", "PERSIST"),
        ("count", "PEXPIREAT", 2**42),
        ("list", "LPUSH", "first"),
        ("stream", "XACK", "group", "1-1"),
    ]:
        keys.append(cluster.leaving(prefix)[0])
        assert service.command(name, keys[-1], *more)
    stream = cluster.leaving("stream")[1]
    service.command_at(stream, ["XREADGROUP", "GROUP", "group", "two", "STREAMS", stream, ">"])
    fresh = [f"fresh:{n}".encode() for n in range(9)]
    for key in fresh:
        service.command_at(key, ["XGROUP", "CREATE", key, "group", "$", "MKSTREAM"])
    cluster.expect(*keys, stream, *fresh)
    moving.finish()
    cluster.assert_placed("ab")


def test_a_key_that_is_deleted_between_two_movers_does_not_come_back(cluster):
    cluster.run("ab", "--copy-only")
    key = cluster.leaving("session")[0]
    cluster.service().command("DEL", key)
    cluster.expect(key)
    cluster.run("ab")
    cluster.assert_placed("ab")


@pytest.mark.parametrize("step", ["copied", "compared", "paused"])
def test_a_copy_that_someone_else_changes_is_made_again(cluster, step):
    moving = cluster.start_run("ab", freeze_at=step)
    cluster["b"]("DEL", cluster.leaving("hash")[0])
    cluster["b"]("SADD", cluster.leaving("set")[0], "intruder")
    cluster["b"]("PERSIST", cluster.leaving("session")[0])
    cluster["b"].each(("SET", f"extra:{n}", n) for n in range(9) if is_for_b(cluster, f"extra:{n}"))
    moving.finish()
    cluster.assert_placed("ab")


def is_for_b(cluster, key):
    return cluster.router("ab").node(key) == "b"


def test_fields_keep_their_own_expiry_and_raise_no_alarm_when_it_comes(empty):
    empty.product = "valkey"
    hashes = [f"hash:{n}" for n in range(9)]
    empty.fill("a", [("HSET", key, "brief", 1, "long", 2, "plain", 3) for key in hashes]).init()
    empty["a"].each(("HPEXPIREAT", key, 2**42, "FIELDS", 2, "brief", "long") for key in hashes)
    leaving = empty.leaving("hash")
    moving = empty.start_run("ab", freeze_at="dropping")
    # To the mover, this looks as the expiry of the field would.
    empty["a"].each(("HPEXPIREAT", key, 1, "FIELDS", 1, "brief") for key in leaving)
    moving.finish()
    for key in leaving:
        assert empty["b"]("HPEXPIRETIME", key, "FIELDS", 2, "long", "plain") == [2**42, -1]
    empty.assert_placed("ab")


def test_large_values_pass_through_little_memory(empty):
    """Each value is too small to be read alone, but for every tenth."""
    noise = os.urandom(2_000_000)
    values = {f"large:{n}": noise[: 500_000 if n % 10 else None] for n in range(120)}
    empty.fill("a", [("SET", *pair) for pair in values.items()]).mover("init")
    moving = empty.start_run("b", freeze_at="dropped")
    status = Path(f"/proc/{moving.process.pid}/status").read_text()
    assert (
        int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) * 1024 < sum(map(len, values.values())) / 2
    )
    moving.finish()
    assert all(empty["b"]("GET", key) == value for key, value in values.items())


def test_status_names_the_mover_while_it_is_connected(cluster, mover):
    moving = cluster.start_run("ab", freeze_at="copied")
    assert f"process {moving.process.pid}" in mover("status", "--json").report["mover"]
    moving.kill()
    wait_until(lambda: mover("status", "--json").report["mover"] is None, "the mover is gone")
