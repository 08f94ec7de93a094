"""What a home lets in and refuses, and how long it holds services back."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from mover.harness import wait_until
from mover.harness.command import REFUSED

from .bank import ISOLATION_LEVELS
from .cluster import ADD_NOTE, LEAVES, STAYS
from .servers import sql, value

ENTER = "SELECT shardwise.enter(%s)"
ADDED = "SELECT tenant_id FROM notes WHERE id = 99"


def enter(session, isolation="READ COMMITTED"):
    session.execute(f"SET TRANSACTION ISOLATION LEVEL {isolation}", prepare=False)
    return session.execute(ENTER, [2]).fetchone()[0]


def test_a_home_lets_in_only_the_epochs_from_its_fence_to_the_last_issued(notes):
    def admitted(node):
        replies = {epoch: value(notes[node], ENTER, epoch) for epoch in range(8)}
        assert set(replies.values()) == {None, value(notes[node], "SELECT shardwise.document()")}
        assert value(notes[node], "SELECT shardwise.enter(NULL)") is not None
        return [epoch for epoch, refusal in replies.items() if refusal is None]

    assert admitted("a") == [1]
    running = notes.start("ab", freeze_at="compared,committed")
    assert admitted("a") == admitted("b") == [1, 2]
    running.wake().frozen()
    assert (admitted("a"), admitted("b")) == ([3], [1, 2, 3])
    running.finish()
    assert admitted("a") == [3, 4]
    assert notes.document_at("a") == notes.document_at("b") == notes.mover.document


@pytest.mark.parametrize(
    "loss", ["DROP SCHEMA shardwise CASCADE", "DROP VIEW shardwise.fence CASCADE"]
)
def test_a_home_that_lost_its_fence_refuses_everything_until_init_repairs_it(notes, loss):
    notes.split()
    sql(notes["b"], loss)
    with pytest.raises(psycopg.ProgrammingError):
        sql(notes["b"], ENTER, 4)
    assert "shardwise-move init" in notes.run("a", code=REFUSED).stderr

    notes.mover("init")
    assert value(notes["b"], ENTER, 1) is not None
    notes.write("b", ADD_NOTE, LEAVES)
    rows = notes.rows("ab")
    notes.run("a")
    notes.assert_holds(rows, "a")


@pytest.mark.parametrize("isolation", ISOLATION_LEVELS)
def test_a_pause_waits_for_a_transaction_and_refuses_the_one_that_waited(notes, isolation):
    running = notes.start("ab", freeze_at="issued", max_pause="100s")
    with psycopg.connect(notes["a"], prepare_threshold=0) as late, ThreadPoolExecutor() as threads:
        # By now the server has a plan for `enter`, made under the old fence.
        for _ in range(8):
            assert late.execute(ENTER, [2]).fetchone() == (None,)
        late.commit()
        with notes.pause_behind(running, lambda session: enter(session, isolation)) as early:
            refusal = threads.submit(enter, late, isolation)
            wait_until(lambda: notes.lock_waits("a") == 2, "the late transaction waits")
            early.execute(ADD_NOTE, [LEAVES])
        assert json.loads(refusal.result())["moved"] == [notes["a"]]
    running.finish()
    assert (sql(notes["a"], ADDED), sql(notes["b"], ADDED)) == ([], [(LEAVES,)])


@pytest.mark.parametrize("isolation", ISOLATION_LEVELS)
def test_a_snapshot_from_before_the_handoff_gets_no_write_past_the_fence(notes, isolation):
    with psycopg.connect(notes["a"]) as old:
        running = notes.start("ab", "--keep-old", freeze_at="issued")
        old.execute(f"SET TRANSACTION ISOLATION LEVEL {isolation}")
        old.execute("SELECT count(*) FROM notes")
        running.finish()
        assert old.execute(ENTER, [2]).fetchone() != (None,)
        with pytest.raises(psycopg.Error, match="shardwise.enter"):
            old.execute(ADD_NOTE, [LEAVES])


def test_a_pause_that_cannot_begin_holds_nobody_up_and_is_tried_again(notes):
    running = notes.start("ab", "--json", freeze_at="issued", max_pause="500ms")
    with notes.entered("a") as long:
        running.wake()
        wait_until(lambda: "trying again" in running.output().stderr, "the mover has tried")
        notes.write("a", ADD_NOTE, STAYS)
        long.execute(ADD_NOTE, [LEAVES])
    assert any("billing" in cause for cause in running.finish().report["waits"])
    assert (sql(notes["a"], ADDED), sql(notes["b"], ADDED)) == ([(STAYS,)], [(LEAVES,)])


def test_the_server_ends_a_frozen_movers_wait_for_its_pause(notes):
    running = notes.start("ab", freeze_at="issued", max_pause="2s")
    with notes.pause_behind(running, enter):
        running.freeze()
        notes.write("a", ADD_NOTE, LEAVES)
    running.finish()
    assert sql(notes["b"], ADDED) == [(LEAVES,)]


@pytest.mark.parametrize("step", ["paused", "drained"])
def test_the_server_ends_a_frozen_movers_pause_and_its_commit_then_fails(notes, step):
    running = notes.start("ab", freeze_at=step, max_pause="500ms")
    notes.write("a", ADD_NOTE, LEAVES)
    running.finish()
    assert (sql(notes["a"], ADDED), sql(notes["b"], ADDED)) == ([], [(LEAVES,)])


def test_init_holds_nobody_up_while_it_waits_for_a_table(cluster):
    cluster.prepare()
    with psycopg.connect(cluster["a"]) as long:
        long.execute(ADD_NOTE, [LEAVES])
        running = cluster.mover.start("init", "cluster.json", "--key=tenant_id")
        wait_until(lambda: cluster.lock_waits("a"), "init waits for the table")
        running.freeze()
        sql(cluster["a"], ADD_NOTE, STAYS)
    running.finish()
    cluster.split()


def test_a_write_that_did_not_enter_stops_the_move_and_is_named(notes):
    sql(notes["a"], "CREATE ROLE reporter LOGIN; GRANT ALL ON notes TO reporter")
    script = notes["a"].replace("postgres@", "reporter@") + "?application_name=nightly"
    sql(script, ADD_NOTE, STAYS)
    running = notes.start("ab", freeze_at="compared")
    sql(script, ADD_NOTE, LEAVES)
    said = running.finish(REFUSED).stderr
    assert "reporter" in said and "nightly" in said
    assert notes.document_at("a")["moved"] == []

    notes.split()
    assert sql(notes["b"], ADDED) == [(LEAVES,)]
    for write in [ADD_NOTE % 1000, "UPDATE notes SET body = ''", "DELETE FROM notes"]:
        with pytest.raises(psycopg.Error, match="shardwise.enter"):
            sql(script, write)


def test_a_write_that_did_not_enter_cannot_commit_after_the_handoff_unseen(notes):
    running = notes.start("ab", freeze_at="issued")
    ids, add = itertools.count(100), "INSERT INTO notes VALUES (%s, %s)"
    notes.pause_behind(running, lambda session: session.execute(add, [LEAVES, next(ids)])).commit()
    running.finish(REFUSED)
    notes.split()
    assert sql(notes["b"], "SELECT tenant_id FROM notes WHERE id >= 100") == [(LEAVES,)]


def test_entering_lasts_for_one_transaction(notes):
    notes.split()
    with notes.entered("a") as session:
        session.execute(ADD_NOTE, [STAYS])
        session.commit()
        with pytest.raises(psycopg.Error, match="shardwise.enter"):
            session.execute("DELETE FROM notes")


def test_the_guard_holds_in_a_session_that_turns_triggers_off(notes):
    notes.split()
    with pytest.raises(psycopg.Error, match="shardwise.enter"):
        sql(notes["a"], f"SET session_replication_role = replica; {ADD_NOTE % LEAVES}")


def test_bypass_lets_a_script_through_and_its_writes_move(notes):
    running = notes.start("ab", freeze_at="compared")
    notes.bypass("a", "UPDATE notes SET body = 'migrated'")
    running.finish()
    assert sql(notes["b"], "SELECT DISTINCT body FROM notes") == [("migrated",)]
    notes.bypass("a", "UPDATE notes SET body = 'again'")
    assert sql(notes["a"], "SELECT DISTINCT body FROM notes") == [("again",)]


def test_a_role_with_rights_on_the_tables_alone_can_enter_but_not_change_the_fence(notes):
    sql(notes["a"], "CREATE ROLE service LOGIN; GRANT ALL ON notes TO service")
    service = notes["a"].replace("postgres@", "service@")
    running = notes.start("ab", freeze_at="compared")
    sql(service, f"SELECT shardwise.enter(2); {ADD_NOTE % LEAVES}")
    assert '"handoff"' in value(service, "SELECT shardwise.document()")
    for (table,) in sql(service, "SELECT tablename FROM pg_tables WHERE schemaname = 'shardwise'"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            sql(service, f"DELETE FROM shardwise.{table}")
    running.finish()
    assert sql(notes["b"], ADDED) == [(LEAVES,)]


def test_a_move_adds_and_drops_no_trigger(notes):
    triggers = "SELECT oid, tgenabled FROM pg_trigger WHERE tgrelid = 'notes'::regclass"
    before = sql(notes["a"], triggers)
    assert {enabled for _, enabled in before} == {"A"}
    running = notes.start("ab", freeze_at="drained")
    assert sql(notes["a"], triggers) == before
    running.finish()
    assert sql(notes["a"], triggers) == before


def test_remove_takes_the_fence_out_and_leaves_the_rows(notes):
    notes.split()
    rows = notes.rows("ab")
    notes.mover("remove")
    assert not notes.has_fence("a") and not notes.has_fence("b")
    assert "fenced" not in notes.mover.document
    notes.assert_holds(rows, "ab")
    sql(notes["a"], ADD_NOTE, STAYS)
