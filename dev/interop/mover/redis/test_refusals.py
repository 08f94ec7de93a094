"""Servers, keys and files that the mover refuses, before it has changed anything."""

import json

import pytest

from mover.harness.command import REFUSED, STOPPED
from peers.processes import free_address

from .cluster import every_type

UNSUITABLE = {
    "allkeys-lru, may evict the fence": ["--maxmemory-policy", "allkeys-lru"],
    "cluster mode": ["--cluster-enabled", "yes", "--cluster-port", "{free}"],
    "needs FUNCTION": ["--rename-command", "FUNCTION", ""],
    "needs CLIENT TRACKING": [
        "--user",
        "default",
        "on",
        "nopass",
        "~*",
        "&*",
        "+@all",
        "-client|tracking",
    ],
    "needs DUMP, RESTORE": ["--rename-command", "DUMP", "", "--rename-command", "RESTORE", ""],
    "needs BGSAVE": ["--save", "3600 1", "--rename-command", "BGSAVE", ""],
    "is full": ["--maxmemory", 1],
}


@pytest.mark.parametrize("cause", UNSUITABLE)
def test_init_refuses_an_unsuitable_server_and_changes_no_home(empty, mover, product, cause):
    port = free_address().split(":")[1]
    bad = empty.add("b", *(str(option).format(free=port) for option in UNSUITABLE[cause]))
    before = mover.write(empty.topology("ab")).read_text()
    said = mover("init", code=REFUSED).said
    assert cause in said and bad.url in said
    assert (empty["a"]("DBSIZE"), empty["a"]("FUNCTION", "LIST"), bad("DBSIZE")) == (0, [], 0)
    assert mover.file.read_text() == before


@pytest.mark.parametrize("flag", ["--key", "--shared", "--ignore"])
def test_the_flags_of_postgresql_are_refused(empty, mover, flag):
    empty.fill("a", [])
    assert "are for PostgreSQL" in mover("init", flag, "name", code=REFUSED).said
    assert empty["a"]("DBSIZE") == 0


def test_a_new_home_that_cannot_read_the_old_one_s_dumps_is_refused(empty):
    empty.add("a", product="valkey")
    empty.fill("a", every_type(3)).init()
    said = empty.run("ab", code=REFUSED).said
    assert "cannot restore" in said and "it is Redis 7" in said and "is Valkey" in said
    assert empty["b"]("DBSIZE") == 0


@pytest.mark.parametrize("kind", ["key", "streams"])
def test_what_is_too_large_for_a_pause_is_named_before_any_handoff(empty, mover, kind):
    commands = {
        "key": [("SET", f"large:{n}", "x" * 500_000) for n in range(8)],
        "streams": [("XADD", f"large:{n}", "*", "field", "x" * 50_000) for n in range(40)],
    }
    empty.fill("a", commands[kind]).init()
    said = empty.start_run("ab", max_pause="10ms").finish(REFUSED).said
    assert f"the {kind}" in said and '"large:' in said and "--max-pause of over" in said
    assert not mover.document.get("moved")
    empty.run("ab")
    empty.assert_placed("ab")


def test_a_new_home_that_holds_keys_is_refused(cluster):
    cluster["b"]("SET", "precious", 1)
    assert '"precious"' in cluster.run("ab", code=REFUSED).said
    assert cluster["b"]("KEYS", "*") == [b"precious"]


def test_a_wrong_file_changes_nothing(cluster, mover):
    live, goal = mover.document, cluster.topology("ab")
    for wrong, cause in (goal, "is not fenced"), (live | goal, "was edited"):
        mover.write(wrong)
        assert cause in cluster.run("ab", code=REFUSED).said
    mover.write(live)
    assert "replicas" in mover.run(goal | {"replicas": 2}, code=REFUSED).said
    assert mover.document == live
    cluster.assert_placed("a")


def test_a_name_in_the_wrong_case_is_refused_by_init(empty, mover):
    empty.fill("ab", every_type(10))
    mover.file.write_text(mover.file.read_text().replace('"b"', '"B"'))
    assert "puts elsewhere" in mover("init", code=REFUSED).said
    assert empty["a"]("KEYS", "shardwise:*") == []


def test_a_stale_file_rolls_nothing_back(cluster, mover):
    stale = mover.document
    cluster.run("ab")
    latest = mover.document
    mover.write(stale)
    assert "out of date" in cluster.run("ac", code=REFUSED).said
    assert json.loads(cluster["a"]("GET", "shardwise:document")) == latest
    cluster.assert_placed("ab")


def test_a_home_that_is_down_is_named(cluster):
    cluster["b"].kill()
    assert f"{cluster['b'].url}: cannot connect" in cluster.run("ab", code=STOPPED).said
