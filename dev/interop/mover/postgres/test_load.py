"""Services that never reload keep working through every kind of move, and every sum is exact."""

import json

import pytest

from mover.harness.command import REFUSED, STOPPED
from mover.harness.load import Load

from .bank import ISOLATION_LEVELS, SCHEMA, TENANTS, audit, open_bank, start_service
from .servers import DEBIAN, new_server, pgbouncer, sql, value

STEPS = """checked begun captured chunk copied compared issued paused drained committed published
    paused:2 committed:2 dropping dropped""".split()  # noqa: SIM905


def load_from(cluster, stack, languages, levels=("",), tenants=TENANTS):
    pairs = [(language, level) for language in languages for level in levels]
    return Load([start_service(cluster, stack, *pair) for pair in pairs], tenants)


@pytest.mark.parametrize("version", ["13", DEBIAN, "18"])
def test_every_kind_of_move_at_every_isolation_level(cluster, stack):
    cluster.add("abc", SCHEMA)
    open_bank(cluster, "a")
    with load_from(cluster, stack, ["python", "go"], ISOLATION_LEVELS) as load:

        def move(nodes, *flags, **options):
            load.carry_on(4)
            report = cluster.mover.run(cluster.topology(nodes, **options), "--json", *flags).report
            assert sum(home["leaving"] for home in report["homes"]) > 0

        move("ab")
        move("abc", "--copy-only")
        load.carry_on(4)
        cluster.mover("cancel")
        assert cluster.rows("c") == []
        move("abc")
        move("bc")
        assert cluster.rows("a") == []
        move("bc", algorithm="ring")
        # The way back from a finished move is another move, here to a home that was retired.
        move("abc")
        load.carry_on(4)
    load.assert_no_request_failed()
    audit(cluster, load, "abc")


def test_node_and_java_follow_moves(cluster, stack):
    cluster.add("abc", SCHEMA)
    open_bank(cluster, "ab")
    with load_from(cluster, stack, ["node", "java"]) as load:
        for nodes in ["abc", "bc"]:
            load.carry_on(20)
            cluster.run(nodes)
        load.carry_on(20)
    load.assert_no_request_failed()
    audit(cluster, load, "bc")


def test_a_mover_is_killed_at_each_step(cluster, stack):
    cluster.add("abc", SCHEMA)
    open_bank(cluster, "ab")
    with load_from(cluster, stack, ["python", "go"]) as load:
        load.carry_on(20)
        for number, step in enumerate(STEPS):
            nodes = ["abc", "ab"][number % 2]
            cluster.start(nodes, freeze_at=step).kill()
            load.carry_on(4)
            cluster.run(nodes)
    load.assert_no_request_failed()
    audit(cluster, load, nodes)


def test_a_mover_is_frozen_at_each_step_and_wakes_after_another_has_finished(cluster, stack):
    cluster.add("abc", SCHEMA)
    open_bank(cluster, "ab")
    with load_from(cluster, stack, ["python", "go"]) as load:
        load.carry_on(20)
        for number, step in enumerate(STEPS):
            nodes = ["abc", "ab"][number % 2]
            # Services go on only when the server has ended the pause, so that is kept short.
            frozen = cluster.start(nodes, freeze_at=step, max_pause="1s")
            load.carry_on(4)
            cluster.run(nodes)
            finished = cluster.mover.document
            assert "another mover" in frozen.finish(STOPPED).stderr
            assert cluster.mover.document == cluster.document_at("a") == finished
    load.assert_no_request_failed()
    audit(cluster, load, nodes)


def test_a_new_home_is_restarted_before_and_after_a_handoff(cluster, stack):
    fragile = new_server(stack)
    fragile.start()
    cluster.add("ab", SCHEMA)
    cluster.add("c", SCHEMA, fragile)
    open_bank(cluster, "ab")
    with load_from(cluster, stack, ["python", "go"]) as load:
        load.carry_on(30)
        running = cluster.start("abc", freeze_at="copied,published")
        fragile.stop()
        load.carry_on()
        fragile.start()
        running.wake().frozen()
        load.carry_on()
        load.assert_no_request_failed()
        fragile.stop()
        fragile.start()
        running.finish()
        load.carry_on()
    # Only a transaction that was open at the restart may fail, and each service has one at most.
    assert len(load.failed_writes) <= len(load.services) and load.failed_reads == []
    audit(cluster, load, "abc")


def test_a_large_tenant_that_keeps_writing_is_moved(cluster, stack):
    cluster.add("ab", SCHEMA)
    sql(cluster["a"], "INSERT INTO tenants VALUES ('busy', 0)")
    history = (
        "INSERT INTO transfers (tenant_id, amount) SELECT 'busy', 0 FROM generate_series(1, 20000)"
    )
    sql(cluster["a"], history)
    open_bank(cluster, "a")
    with load_from(cluster, stack, ["python", "go", "go"], tenants=["busy"]) as load:
        load.carry_on()
        cluster.run("b")
        load.carry_on()
    load.assert_no_request_failed()
    assert value(cluster["b"], "SELECT count(*) FROM transfers WHERE amount = 0") == 20000
    cluster.write("b", "DELETE FROM transfers WHERE amount = 0")
    audit(cluster, load, "b")


def test_a_pinned_tenant_goes_to_its_own_database_and_back(cluster, stack):
    cluster.add("abc", SCHEMA)
    open_bank(cluster, "ab")
    mover, own = cluster.mover, json.dumps({"name": "c", "address": cluster["c"]})

    def tenants_at_c():
        return {tenant for _, tenant, _ in cluster.rows("c")}

    with load_from(cluster, stack, ["python"] * 2, tenants=["7"] * 8 + TENANTS[:8]) as load:
        load.carry_on(20)
        pinned = mover.rebalanced("--add-dedicated", own, "--pin", "7=c")
        mover.start_run(pinned, freeze_at="copied").kill()
        load.carry_on()
        report = mover.run(pinned, "--json").report
        assert sum(home["leaving"] > 0 for home in report["homes"]) == 1
        load.carry_on()
        assert tenants_at_c() == {"7"}
        assert "7" not in {tenant for _, tenant, _ in cluster.rows("ab")}

        mover.run(mover.rebalanced("--unpin", "7", "--remove", "c"))
        load.carry_on()
    load.assert_no_request_failed()
    assert tenants_at_c() == set()
    audit(cluster, load, "ab")


def test_services_behind_pgbouncer(cluster, stack):
    cluster.add("ab", SCHEMA)
    pooler, direct = pgbouncer(cluster.server, stack), dict(cluster.homes)
    cluster.homes = {n: url.replace(cluster.server.address, pooler) for n, url in direct.items()}
    connect = [f"--connect={cluster[node]}={direct[node]}" for node in "ab"]
    cluster.mover.write(cluster.topology("a"))
    assert "--connect" in cluster.init("--key", "tenants.id", code=REFUSED).stderr

    open_bank(cluster, "a", connect[0])
    # With more services than the pool has connections, a pause leaves none of those free.
    with load_from(cluster, stack, ["node"] * 3) as load:
        load.carry_on()
        cluster.run("ab", *connect)
        load.carry_on()
    load.assert_no_request_failed()
    audit(cluster, load, "ab")
