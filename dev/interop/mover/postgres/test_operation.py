"""What an operator does, and gets wrong: stale files, second movers, failovers and Ctrl-C."""

import json
import re

import pytest

from mover.harness.command import INTERRUPTED, REFUSED, STOPPED
from peers.postgres import psql
from peers.processes import free_address, refusing

from .bank import SCHEMA, open_bank, start_service
from .cluster import ADD_NOTE, LEAVES, NOTES, SOME_NOTES, STAYS, tenants_at
from .servers import dump, new_server, sql, standby_of


@pytest.fixture
def two(notes):
    """Homes a and b with their notes, and an empty c."""
    notes.split()
    notes.add("c")
    return notes


def test_a_dry_run_counts_what_the_move_then_reports(notes):
    leaving = 5 * len(tenants_at(ab="b"))
    with notes.unchanged():
        dry = notes.run("ab", "--dry-run", "--json").report
    assert dry["outcome"] == "dry_run"
    assert [home["leaving"] for home in dry["homes"]] == [leaving, 0]

    report = notes.split("--json").report
    assert (report["outcome"], report["epoch"]) == ("done", 4)
    old = report["homes"][0]
    assert (old["home"], old["leaving"], old["dropped"]) == (notes["a"], leaving, leaving)
    assert old["pause_ms"] > 0
    with notes.unchanged():
        assert notes.run("ab", "--json").report["outcome"] == "done"


def test_status_follows_a_move_that_is_made_in_stages(notes):
    def stages():
        return [home["stage"] for home in notes.mover("status", "--json").report["homes"]]

    rows = notes.rows("a")
    assert stages() == ["steady"]
    running = notes.start("ab", "--copy-only", "--json", freeze_at="compared")
    notes.write("a", "UPDATE notes SET body = 'first' WHERE tenant_id = %s", LEAVES)
    status = notes.mover("status", "--json").report
    assert str(running.process.pid) in status["mover"] and status["homes"][0]["backlog"] >= 5
    assert running.finish().report["outcome"] == "copied"
    assert stages() == ["capturing", "receiving"]

    assert notes.run("ab", "--keep-old", "--json").report["outcome"] == "handed_over"
    assert stages() == ["handed_over", "receiving"]
    assert notes.rows("a") == rows
    with notes.unchanged():
        assert "move back" in notes.mover("cancel", code=REFUSED).stderr
        assert "under way" in notes.run("a", code=REFUSED).stderr
        assert "under way" in notes.mover("remove", code=REFUSED).stderr
    notes.run("ab")
    notes.assert_holds(rows, "ab")


def test_a_write_at_the_new_home_outlasts_a_mover_that_is_run_again(two):
    [key, *_] = tenants_at(ab="a", abc="c")
    two.start("abc", freeze_at="published").kill()
    two.write("c", "DELETE FROM notes WHERE tenant_id = %s AND id > 1", key)
    two.write("c", ADD_NOTE, key)
    two.run("abc")
    query = "SELECT id FROM notes WHERE tenant_id = %s ORDER BY id"
    assert [sql(two[node], query, key) for node in "ac"] == [[], [(1,), (99,)]]


def test_the_same_command_started_twice(two):
    rows = two.rows("ab")
    first = two.start("abc", freeze_at="chunk")
    second = two.start("abc", freeze_at="committed")
    assert "another mover" in first.finish(STOPPED).stderr
    second.finish()
    two.assert_holds(rows, "abc")


def test_a_mover_that_wakes_before_its_drop_drops_nothing_after_the_way_back(notes):
    rows = notes.rows("a")
    late = notes.start("ab", freeze_at="dropping")
    notes.run("ab")
    notes.run("a")
    late.finish(STOPPED, REFUSED)
    notes.assert_holds(rows, "a")


def test_a_row_that_is_out_of_place_is_reported_and_kept(two):
    [stray, *_] = tenants_at(ab="b", abc="b")
    two.bypass("a", ADD_NOTE % stray)
    report = two.run("abc", "--json").report
    assert [home["out_of_place"] for home in report["homes"]] == [1, 0, 0]
    assert sql(two["a"], "SELECT tenant_id FROM notes WHERE id = 99") == [(stray,)]


def test_a_write_to_a_row_that_was_handed_over_stops_the_drop(notes):
    notes.run("ab", "--keep-old")
    notes.bypass("a", ADD_NOTE % LEAVES)
    with notes.unchanged():
        assert f'"{LEAVES}"' in notes.run("ab", code=REFUSED).stderr


def test_a_wrong_file_changes_nothing(two):
    live, goal = two.mover.document, two.topology("abc")
    wrong_files = {
        "the new topology": goal,
        "edited in place": live | goal,
        "edited, with a higher epoch": live | goal | {"epoch": 9},
        "a name in the wrong case": json.loads(json.dumps(live).replace('"b"', '"B"')),
    }
    for mistake, document in wrong_files.items():
        two.mover.write(document)
        with two.unchanged():
            assert "cluster.json" in two.run("abc", code=REFUSED).stderr, mistake
            assert "cluster.json" in two.mover("init", code=REFUSED).stderr, mistake
    two.mover.file.write_text('{"nodes": [')
    assert "cluster.json" in two.run("abc", code=REFUSED).stderr


def test_a_stale_checkout_rolls_nothing_back(notes):
    stale = notes.mover.document
    notes.split()
    live = notes.mover.document
    notes.mover.write(stale)
    with notes.unchanged():
        assert "shardwise-move init" in notes.run("a", code=REFUSED).stderr
        assert not notes.mover("status", "--json").report["file_is_current"]
    notes.mover("init")
    assert notes.mover.document == live


def test_init_refuses_a_file_that_puts_the_rows_elsewhere(two):
    two.mover("remove")
    two.mover.write(json.loads(json.dumps(two.topology("ab")).replace('"b"', '"B"')))
    with two.unchanged():
        assert "elsewhere" in two.init(code=REFUSED).stderr


def test_a_node_that_is_down_is_not_emptied(two):
    rows = two.rows("ab")
    two.mover.start_run(two.topology("ab", down=["b"])).finish(0, REFUSED)
    two.assert_holds(rows, "ab")


def test_a_table_with_two_replicas_is_refused(notes):
    table = notes.topology("ab", shards=2, table=[{"shards": "0-1", "nodes": ["a", "b"]}])
    with notes.unchanged():
        assert "replica" in notes.mover.run(table, code=REFUSED).stderr


def test_a_new_home_that_holds_rows_or_belongs_to_another_cluster_is_refused(notes):
    sql(notes["b"], ADD_NOTE, STAYS)
    with notes.unchanged():
        assert "already holds" in notes.run("ab", code=REFUSED).stderr
    sql(notes["b"], "DELETE FROM notes")
    other = notes.mover.write(notes.topology("b"), "other.json")
    notes.mover.start("init", other, "--key", "tenant_id").finish()
    with notes.unchanged():
        assert "another cluster" in notes.run("ab", code=REFUSED).stderr


def test_a_fence_that_came_with_the_schema_is_replaced(notes):
    sql(notes["b"], "DROP TABLE notes")
    psql(notes["b"], dump(notes["a"], "--schema-only"))
    notes.split()
    assert notes.document_at("b") == notes.mover.document


def test_two_addresses_of_one_database_are_not_two_homes(notes):
    rows = notes.rows("a")
    notes.homes["b"] = notes["a"] + "?application_name=other"
    with notes.unchanged():
        assert "one store" in notes.run("ab", code=REFUSED).stderr
    notes.homes["a"] = notes.homes.pop("b")
    notes.run("a")
    assert notes.document_at("a")["nodes"] == notes.topology("a")["nodes"]
    assert notes.rows("a") == rows


def test_a_failover_changes_only_the_address(cluster, stack):
    primary = new_server(stack)
    primary.start()
    cluster.add("a", SCHEMA)
    cluster.add("b", SCHEMA, primary)
    open_bank(cluster, "ab")
    service = start_service(cluster, stack, "go")
    assert service.request("POST", f"/{LEAVES}/5") == (200, "1")
    standby, old = standby_of(primary, stack), cluster["b"]
    cluster.homes["b"] = old.replace(primary.address, standby.address)
    with cluster.unchanged():
        assert re.search("standby|replica|read-only", cluster.run("ab", code=REFUSED).stderr)

    primary.stop()
    sql(standby.url, "SELECT pg_promote()")
    with cluster.unchanged():
        assert "--connect" in cluster.run("ab", code=STOPPED).stderr
    report = cluster.run("ab", "--json", f"--connect={old}={cluster['b']}").report
    assert report["readdressed"] == [{"from": old, "to": cluster["b"]}]
    assert service.request("POST", f"/{LEAVES}/7")[0] == 200
    assert sql(cluster["b"], "SELECT amount FROM transfers ORDER BY 1") == [(5,), (7,)]


def test_the_old_home_fails_over_in_the_middle_of_a_pause(cluster, stack):
    primary = new_server(stack)
    primary.start()
    cluster.add("a", NOTES + SOME_NOTES, primary)
    cluster.add("b")
    cluster.mover.write(cluster.topology("a"))
    cluster.init()
    running, goal = cluster.start("ab", freeze_at="issued,paused"), cluster.topology("ab")
    cluster.write("a", ADD_NOTE, LEAVES)
    rows = cluster.rows("a")
    standby, old = standby_of(primary, stack), cluster["a"]
    running.wake().frozen()
    primary.stop()
    running.kill()
    sql(standby.url, "SELECT pg_promote()")

    cluster.homes["a"] = old.replace(primary.address, standby.address)
    connect = f"--connect={old}={cluster['a']}"
    cluster.mover.run(goal, connect)
    cluster.run("ab", connect)
    cluster.assert_holds(rows, "ab")
    assert cluster.document_at("b")["nodes"] == cluster.topology("ab")["nodes"]


def test_a_home_that_cannot_be_reached_is_named(notes, stack):
    address = free_address()
    stack.enter_context(refusing([address]))
    goal = notes.topology("ab")
    goal["nodes"][1]["address"] = f"postgresql://postgres@{address}/b"
    with notes.unchanged():
        assert address in notes.mover.run(goal, code=STOPPED).stderr
        goal["nodes"][1]["address"] = notes["b"] + "_mistyped"
        assert "does not exist" in notes.mover.start_run(goal).finish(STOPPED, REFUSED).stderr


def test_ctrl_c_in_a_pause_lets_services_go_on_and_names_the_next_command(notes):
    running = notes.start("ab", freeze_at="issued")
    with notes.pause_behind(running, lambda session: session.execute("SELECT shardwise.enter(2)")):
        assert "shardwise-move status" in running.interrupt().finish(INTERRUPTED).stderr
    notes.write("a", ADD_NOTE, LEAVES)
    notes.split()


def test_max_rate_cuts_the_copy_into_small_chunks(notes):
    running = notes.start("ab", "--max-rate", 200, freeze_at="chunk")
    assert 0 < len(notes.rows("b")) <= 20
    running.kill()
    notes.split()
