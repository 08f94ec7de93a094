"""Changes that are made during a move arrive, and nothing else does."""

import psycopg
import pytest

from mover.harness import wait_until
from mover.harness.command import REFUSED, STOPPED

from .cluster import ADD_NOTE, ALSO_LEAVES, LEAVES, NOTES, SOME_NOTES, STAYS, TENANTS, tenants_at
from .servers import sql, value


def finish_and_check(cluster, running):
    """For a mover that is frozen before the handoff: the rows that a has now are what moves."""
    rows = cluster.rows("a")
    running.finish()
    cluster.assert_holds(rows, "ab")


@pytest.mark.parametrize("step", ["captured", "chunk", "copied", "issued"])
def test_inserts_updates_and_deletes_arrive(notes, step):
    running = notes.start("ab", freeze_at=step)
    notes.write("a", "INSERT INTO notes SELECT generate_series(30, 60), 6, 'new'")
    notes.write("a", "UPDATE notes SET body = NULL WHERE id = 1")
    notes.write("a", "UPDATE notes SET id = 12 WHERE id = 2")
    notes.write("a", "DELETE FROM notes WHERE id = 3 OR tenant_id = %s", LEAVES)
    finish_and_check(notes, running)


def test_the_copy_waits_for_a_transaction_that_began_before_the_capture(notes):
    with notes.entered("a") as early:
        early.execute(ADD_NOTE, [LEAVES])
        running = notes.start("ab")
        wait_until(lambda: "billing" in running.output().stderr, "the mover names the session")
        early.execute(ADD_NOTE, [ALSO_LEAVES])
        assert notes.rows("b") == []
    running.finish()
    assert value(notes["b"], "SELECT count(*) FROM notes WHERE id = 99") == 2


def test_an_entry_that_commits_after_a_later_one_is_not_skipped(notes):
    running = notes.start("ab", freeze_at="copied,compared")
    with notes.entered("a") as slow:
        slow.execute(ADD_NOTE, [LEAVES])
        notes.write("a", ADD_NOTE, ALSO_LEAVES)
        running.wake().frozen()
    finish_and_check(notes, running)


@pytest.mark.parametrize("step", ["chunk", "compared"])
def test_unique_values_change_rows(cluster, step):
    schema = "CREATE TABLE notes (tenant_id int PRIMARY KEY, email text UNIQUE)"
    cluster.prepare(schema, f"INSERT INTO notes SELECT tenant, tenant FROM {TENANTS}").init()
    running = cluster.start("ab", "--max-rate", 100, freeze_at=step)
    cluster.write("a", "UPDATE notes SET email = NULL")
    cluster.write("a", "UPDATE notes SET email = 41 - tenant_id")
    finish_and_check(cluster, running)


def test_no_trigger_or_cascade_of_the_users_runs(cluster):
    schema = f"""{NOTES}
        CREATE TABLE tags (tenant_id int, id int, PRIMARY KEY (tenant_id, id),
            FOREIGN KEY (tenant_id, id) REFERENCES notes ON DELETE CASCADE);
        CREATE FUNCTION object() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF current_setting('application_name') <> 'billing' THEN RAISE 'it ran'; END IF;
            RETURN NULL;
        END $$"""
    rows = SOME_NOTES + "INSERT INTO tags SELECT tenant_id, id FROM notes"
    cluster.prepare(schema, rows, {"notes": "tenant_id", "tags": "tenant_id"})
    trigger = "AFTER INSERT OR UPDATE OR DELETE ON notes FOR EACH ROW EXECUTE FUNCTION object()"
    for node in "ab":
        sql(cluster[node], f"CREATE TRIGGER object {trigger}")
    cluster.init()
    cluster.run("ab", "--copy-only")
    cluster.mover("cancel")
    running = cluster.start("ab", freeze_at="compared")
    cluster.write("a", "UPDATE notes SET body = 'second'")
    finish_and_check(cluster, running)


def test_a_change_never_reaches_another_tenants_row_with_the_same_id(cluster):
    [moving, *_], [resident, *_] = tenants_at(ab="a", b="b"), tenants_at(ab="b")
    cluster.add("ab", "CREATE TABLE notes (id int PRIMARY KEY, tenant_id int)")
    sql(cluster["a"], "INSERT INTO notes VALUES (1, %s)", moving)
    sql(cluster["b"], "INSERT INTO notes VALUES (2, %s)", resident)
    cluster.mover.write(cluster.topology("ab"))
    cluster.init()
    running = cluster.start("b", freeze_at="compared")
    cluster.write("a", f"INSERT INTO notes VALUES (2, {moving}); DELETE FROM notes WHERE id = 2")
    running.finish()
    assert sql(cluster["b"], "TABLE notes ORDER BY id") == [(1, moving), (2, resident)]


def test_a_deleted_row_does_not_come_back_from_an_earlier_copy(notes):
    notes.run("ab", "--copy-only")
    notes.write("a", "DELETE FROM notes WHERE tenant_id = %s", LEAVES)
    notes.split()


@pytest.mark.parametrize("step", ["copied", "issued"])
def test_a_copy_that_someone_else_changed_is_made_again(notes, step):
    running = notes.start("ab", freeze_at=step)
    notes.bypass("b", f"UPDATE notes SET body = 'spoiled' WHERE tenant_id = {LEAVES}")
    notes.bypass("b", f"DELETE FROM notes WHERE tenant_id = {ALSO_LEAVES}; {ADD_NOTE % LEAVES}")
    finish_and_check(notes, running)
    assert "wrote to the copy of the key" in running.output().stderr


def test_the_comparison_finds_what_the_capture_did_not_see(notes):
    running = notes.start("ab", freeze_at="copied")
    unseen = f"UPDATE notes SET body = 'spoiled' WHERE tenant_id = {LEAVES} AND id = 1"
    [[trigger]] = sql(notes["b"], "SELECT tgname FROM pg_trigger WHERE tgtype & 1 = 1")
    switch = f"ALTER TABLE notes %s TRIGGER {trigger}"
    sql(notes["b"], f"{switch % 'DISABLE'}; {unseen}; {switch % 'ENABLE ALWAYS'}")
    finish_and_check(notes, running)


def test_a_key_may_not_change_or_be_null_during_a_move(cluster):
    schema = "CREATE TABLE notes (id int PRIMARY KEY, tenant_id int)"
    cluster.prepare(schema, f"INSERT INTO notes SELECT tenant, tenant FROM {TENANTS}").init()
    running = cluster.start("ab", freeze_at="compared")
    for write in [f"UPDATE notes SET tenant_id = {STAYS}", "INSERT INTO notes VALUES (99, NULL)"]:
        with pytest.raises(psycopg.Error, match="notes"):
            cluster.write("a", write)
    finish_and_check(cluster, running)


def test_shared_tables_are_copied_and_read_only_and_ignored_ones_are_left(cluster):
    schema = NOTES + "CREATE TABLE plans (name text PRIMARY KEY); CREATE TABLE versions (n int)"
    rows = (
        SOME_NOTES + "INSERT INTO plans VALUES ('free'), ('paid'); INSERT INTO versions VALUES (1)"
    )
    cluster.prepare(schema, rows).init("--shared", "plans", "--ignore", "versions")
    running = cluster.start("ab", freeze_at="compared")
    for node in "ab":
        with pytest.raises(psycopg.Error, match="plans"):
            cluster.write(node, "INSERT INTO plans VALUES ('new')")
    sql(cluster["a"], "INSERT INTO versions VALUES (2)")
    finish_and_check(cluster, running)
    for node in "ab":
        assert sql(cluster[node], "TABLE plans ORDER BY 1") == [("free",), ("paid",)]
    assert [sql(cluster[node], "TABLE versions") for node in "ab"] == [[(1,), (2,)], []]

    cluster.write("b", "INSERT INTO plans VALUES ('only here')")
    with cluster.unchanged():
        assert "plans" in cluster.run("a", code=REFUSED).stderr


@pytest.mark.parametrize("node", "ab")
def test_truncate_during_a_move(notes, node):
    running = notes.start("ab", freeze_at="compared")
    notes.write(node, "TRUNCATE notes")
    notes.write("a", ADD_NOTE, LEAVES)
    finish_and_check(notes, running)


def test_a_column_that_is_added_during_a_move_stops_it_until_both_homes_have_it(notes):
    running = notes.start("ab", freeze_at="compared")
    sql(notes["a"], "ALTER TABLE notes ADD stars int DEFAULT 5")
    assert "stars" in running.finish(REFUSED).stderr
    assert notes.document_at("a")["moved"] == []
    sql(notes["b"], "ALTER TABLE notes ADD stars int")
    notes.split()


def test_a_table_that_is_rewritten_during_a_move_is_compared_again(notes):
    running = notes.start("ab", freeze_at="compared")
    sql(notes["a"], "ALTER TABLE notes ALTER body TYPE text USING upper(body)")
    finish_and_check(notes, running)


def test_a_table_that_is_created_during_a_move_stops_it_until_init_takes_it_in(notes):
    running = notes.start("ab", freeze_at="compared")
    for node in "ab":
        sql(notes[node], "CREATE TABLE tags (tenant_id int PRIMARY KEY)")
    notes.write("a", f"INSERT INTO tags SELECT * FROM {TENANTS}")
    said = running.finish(REFUSED).stderr
    assert "tags" in said and "init" in said
    notes.mover("init")
    notes.keys["tags"] = "tenant_id"
    notes.split()


def test_a_new_mover_ends_the_sessions_of_one_that_is_frozen_in_a_write(notes):
    # The lock keeps the first mover inside its write, where it is then stopped.
    first = notes.start("ab", freeze_at="captured")
    with psycopg.connect(notes["b"]) as holder:
        holder.execute("SET shardwise.bypass = on")
        holder.execute("INSERT INTO notes VALUES (%s, 1)", [LEAVES])
        first.wake()
        wait_until(lambda: notes.lock_waits("b"), "the copy waits")
        first.freeze()
        holder.rollback()
    rows = notes.rows("a")
    notes.run("ab")
    first.finish(STOPPED)
    notes.assert_holds(rows, "ab")
