"""Movers that die, freeze and overlap."""

import re
import signal

import pytest

from mover.harness import wait_until
from mover.harness.command import STOPPED

from .cluster import every_type

STEPS = [
    "begun",
    "chunk",
    "copied",
    "issued",
    "paused",
    "drained",
    "committed",
    "paused:2",
    "dropping",
    "dropped",
]


@pytest.fixture
def two(empty):
    return empty.fill("ab", every_type(10)).init()


def count_everywhere(cluster, service):
    """Adds one to each counter through the fence, and expects the sum."""
    for key, (kind, expiry, value) in cluster.expected.items():
        if key.startswith(b"count:"):
            assert service.command("INCR", key) == int(value) + 1
            cluster.expected[key] = kind, expiry, b"%d" % (int(value) + 1)


@pytest.mark.parametrize("step", STEPS)
def test_services_go_on_when_the_mover_is_killed_and_the_next_one_finishes(two, step):
    service = two.service()
    two.start_run("abc", freeze_at=step, max_pause="1s").kill()
    count_everywhere(two, service)
    two.run("abc")
    count_everywhere(two, service)
    two.assert_placed("abc")


@pytest.mark.parametrize("step", STEPS)
def test_a_mover_that_wakes_after_its_successor_changes_nothing(two, mover, step):
    """After the move back, a late restore or delete would hit a key at its only home."""
    service = two.service()
    frozen = two.start_run("abc", freeze_at=step, max_pause="2m")
    two.run("abc")
    count_everywhere(two, service)
    two.run("ab")
    count_everywhere(two, service)
    document = mover.document
    assert frozen.finish(STOPPED, 2).stderr
    assert mover.document == document
    two.assert_placed("ab")


@pytest.mark.parametrize("stage", ["copy", "drop"])
def test_the_next_write_of_a_superseded_mover_is_refused(empty, product, stage):
    empty.fill("a", [("SET", f"text:{n}", n) for n in range(200)]).init()
    if stage == "drop":
        empty.run("ab", "--keep-old")
    frozen = empty.start_run("ab", "--max-rate", 500, freeze_at="chunk")
    empty.run("ab")
    empty.run("a")
    assert "another mover has taken over" in frozen.finish(STOPPED).said
    empty.assert_placed("a")


def test_a_commit_whose_pause_has_run_out_fails_and_is_tried_again(cluster, product):
    service = cluster.service()
    moving = cluster.start_run("ab", "--json", freeze_at="drained", max_pause="1s")
    count_everywhere(cluster, service)
    assert "the pause ran out" in moving.finish().report["waits"][0]
    cluster.assert_placed("ab")


def test_a_home_is_copied_afresh_when_its_capture_breaks(cluster, product):
    service, home = cluster.service(), cluster["a"]
    moving = cluster.start_run("ab", freeze_at="compared")
    assert home("CLIENT", "KILL", "TYPE", "normal")
    count_everywhere(cluster, service)
    assert "starting again" in moving.finish().said
    cluster.assert_placed("ab")


def test_a_home_that_waits_for_its_turn_is_kept_busy_so_that_it_does_not_time_out(empty):
    empty.fill("ab", [("SET", f"text:{n}", n) for n in range(400)]).init()
    empty.start_run("cb", "--max-rate", 1, freeze_at="chunk").wake()

    def pings():
        return int(re.match(r"calls=(\d+)", empty["b"].info("cmdstat_ping"))[1])

    before = pings()
    wait_until(lambda: pings() > before + 2, "the mover has sent its heartbeats")


def test_a_mover_that_is_stopped_while_a_heartbeat_is_due_keeps_its_capture(empty):
    empty.fill("ab", [("SET", f"text:{n}", n) for n in range(60)]).init()
    moving = empty.start_run("abc", "--max-rate", 19, freeze_at="chunk,chunk:4")
    empty["b"].process.send_signal(signal.SIGSTOP)
    moving.wake().frozen()
    empty["b"].process.send_signal(signal.SIGCONT)
    assert "starting again" not in moving.finish().said
    empty.assert_placed("abc")
