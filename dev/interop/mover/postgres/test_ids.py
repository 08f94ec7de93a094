"""No id is given twice, and a value that would collide stops the handoff."""

import pytest

from mover.harness import wait_until
from mover.harness.command import REFUSED

from .cluster import LEAVES, STAYS, TENANTS, tenants_at
from .servers import set_sequences_apart, sql, value

NEW_NOTE = "INSERT INTO notes (tenant_id) VALUES (%s) RETURNING id"
MANY_NOTES = f"INSERT INTO notes (tenant_id) SELECT tenant FROM {TENANTS}, generate_series(1, 5)"


def new_id(cluster, node, tenant):
    with cluster.entered(node) as session:
        return session.execute(NEW_NOTE, [tenant]).fetchone()[0]


@pytest.mark.parametrize("column", ["serial", "bigint GENERATED ALWAYS AS IDENTITY"])
def test_the_new_home_goes_on_past_the_old_homes_last_id(cluster, column):
    schema = f"CREATE TABLE notes (tenant_id int, id {column}, PRIMARY KEY (tenant_id, id))"
    cluster.prepare(schema, MANY_NOTES).init()
    running = cluster.start("ab", freeze_at="issued")
    last = new_id(cluster, "a", LEAVES)
    running.finish()
    assert new_id(cluster, "b", LEAVES) > last == 201


def test_a_session_that_has_cached_ids_does_not_give_them_after_the_handoff(cluster):
    [moving, *_], [resident, *_] = tenants_at(ab="a"), tenants_at(ab="b")
    identity = "GENERATED ALWAYS AS IDENTITY (CACHE 100)"
    cluster.add(
        "ab", f"CREATE TABLE notes (tenant_id int, id int {identity}, PRIMARY KEY (tenant_id, id))"
    )
    sql(cluster["a"], f"INSERT INTO notes SELECT {moving} FROM generate_series(1, 300)")
    cluster.mover.write(cluster.topology("ab"))
    cluster.init()
    with cluster.entered("b") as session:
        assert session.execute(NEW_NOTE, [resident]).fetchone() == (1,)
        session.commit()
        cluster.run("b")
        session.execute("SELECT shardwise.enter(%s)", [cluster.mover.document["epoch"]])
        assert session.execute(NEW_NOTE, [moving]).fetchone()[0] > 300


def test_sequences_behind_a_key_of_ids_alone_must_be_apart_and_stay_so(cluster):
    schema = "CREATE TABLE notes (id bigserial PRIMARY KEY, tenant_id int NOT NULL)"
    cluster.prepare(schema, MANY_NOTES).init()
    with cluster.unchanged():
        said = cluster.run("ab", code=REFUSED).stderr
    assert "notes_id_seq" in said
    set_sequences_apart(said)
    cluster.split()
    ids = [new_id(cluster, *pair) for pair in [("a", STAYS), ("b", LEAVES)] * 10]
    assert len(set(ids)) == 20 and min(ids) > 200

    # A third home gets values of its own, and the two that serve are left as they are.
    cluster.add("c", schema)
    said = cluster.run("bc", code=REFUSED).stderr
    assert cluster["c"] in said and cluster["b"] not in said
    set_sequences_apart(said)
    rows = cluster.rows("ab")
    cluster.run("bc")
    cluster.assert_holds(rows, "bc")
    later = [new_id(cluster, node, tenants_at(bc=node)[0]) for node in "bc" * 10]
    assert len({*ids, *later}) == 40 and min(later) > 200


def test_a_sequence_that_is_in_use_at_the_new_home_is_waited_for_and_holds_nobody_up(cluster):
    [moving, *_], [resident, *_] = tenants_at(ab="a"), tenants_at(ab="b")
    cluster.add("ab", "CREATE TABLE notes (tenant_id int, id serial, PRIMARY KEY (tenant_id, id))")
    cluster.mover.write(cluster.topology("ab"))
    cluster.init()
    running = cluster.start("b", freeze_at="issued", max_pause="1s")
    cluster.write("a", f"INSERT INTO notes SELECT {moving} FROM generate_series(1, 50)")
    with cluster.entered("b") as long:
        long.execute(NEW_NOTE, [resident])
        running.wake()
        wait_until(lambda: "notes_id_seq" in running.output().stderr, "the mover names it")
        assert (new_id(cluster, "a", moving), new_id(cluster, "b", resident)) == (51, 2)
    running.finish()
    assert new_id(cluster, "b", moving) > 51


@pytest.mark.parametrize("column", ["id", "email"])
@pytest.mark.parametrize("step", ["checked", "issued"])
def test_a_value_that_collides_stops_the_handoff_and_is_named(cluster, column, step):
    [moving, *_], [resident, *_] = tenants_at(ab="a"), tenants_at(ab="b")
    cluster.add("ab", "CREATE TABLE notes (tenant_id int, id int PRIMARY KEY, email int UNIQUE)")
    sql(cluster["a"], "INSERT INTO notes VALUES (%s, 1, 1)", moving)
    sql(cluster["b"], "INSERT INTO notes VALUES (%s, 4242, 4242)", resident)
    cluster.mover.write(cluster.topology("ab"))
    cluster.init()
    running = cluster.start("b", freeze_at=step)
    cluster.write("a", f"UPDATE notes SET {column} = 4242")
    assert f"({column})=(4242)" in running.finish(REFUSED).stderr
    assert cluster.document_at("a")["moved"] == []
    assert value(cluster["b"], "SELECT tenant_id FROM notes WHERE id = 4242") == resident

    cluster.write("a", f"UPDATE notes SET {column} = 7")
    rows = [
        row for node in "ab" for row in cluster.rows(node) if node == "a" or row[1] == str(resident)
    ]
    cluster.run("b")
    cluster.assert_holds(sorted(rows), "b")
