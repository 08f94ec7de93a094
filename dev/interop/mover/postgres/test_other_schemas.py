"""Two schemas that others designed, moved under load: pgbench's, and that of Django's own apps."""

import itertools
import os
import runpy
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import shardwise

from mover.harness import ROOT, TOOLS, wait_until
from mover.harness.command import REFUSED
from peers.postgres import program

from .servers import set_sequences_apart, sql, value

DJANGO_MIGRATE = """
import sys, django, django.conf, django.core.management
name, port = sys.argv[1:]
database = {"NAME": name, "USER": "postgres", "HOST": "127.0.0.1", "PORT": port}
apps = ["admin", "auth", "contenttypes", "sessions"]
django.conf.settings.configure(
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", **database}},
    INSTALLED_APPS=[f"django.contrib.{app}" for app in apps],
)
django.setup()
django.core.management.call_command("migrate")
"""


@contextmanager
def working(cluster, work):
    """Calls `work(homes, number)` again and again with the Python example's helper, and gives the
    list of its results. It has been called before the block begins, and is called after it."""
    helper = runpy.run_path(str(ROOT / "examples/postgres/python/homes.py"))
    homes = helper["Homes"](shardwise.Cluster.from_json(cluster.mover.file.read_bytes()), 60)
    results, ending = [], threading.Event()

    def keep_working():
        for number in itertools.count(1):
            if ending.wait(0.002):
                return
            results.append(work(homes, number))

    def carry_on():
        goal = len(results) + 30
        wait_until(lambda: len(results) >= goal or worker.done(), "the service has worked")

    with ThreadPoolExecutor() as threads:
        worker = threads.submit(keep_working)
        try:
            carry_on()
            yield results
            carry_on()
        finally:
            ending.set()
            failure = worker.exception()
            for home in cluster.homes.values():
                helper["pool"](home).close()
    assert failure is None


def test_pgbench(cluster):
    cluster.add("ab", "")
    for node, steps in [("a", "dtG"), ("b", "dt")]:
        subprocess.run([program("pgbench"), "-iq", "-s4", "-I", steps, cluster[node]], check=True)
        sql(cluster[node], "DELETE FROM pgbench_accounts WHERE aid % 100000 NOT BETWEEN 1 AND 2000")
        subprocess.run([program("pgbench"), "-iq", "-Ipf", cluster[node]], check=True)
    tables = ["pgbench_branches", "pgbench_tellers", "pgbench_accounts", "pgbench_history"]
    cluster.keys = dict.fromkeys(tables, "bid")
    cluster.mover.write(cluster.topology("a"))
    assert "pgbench_history" in cluster.mover("init", "--key", "bid", code=REFUSED).stderr
    for node in "ab":
        sql(
            cluster[node],
            "ALTER TABLE pgbench_history ADD id uuid PRIMARY KEY DEFAULT gen_random_uuid()",
        )
    cluster.mover("init", "--key", "bid")

    def transfer(homes, number):
        """pgbench's own transaction, kept within one branch."""
        branch = number % 4
        ids = {"bid": branch + 1, "tid": 10 * branch + 1 + number % 10, "delta": number}
        ids["aid"] = 100000 * branch + 1 + number % 2000
        with homes.transaction(str(ids["bid"])) as database:
            for statement in [
                "UPDATE pgbench_accounts SET abalance = abalance + %(delta)s WHERE aid = %(aid)s",
                "UPDATE pgbench_tellers SET tbalance = tbalance + %(delta)s WHERE tid = %(tid)s",
                "UPDATE pgbench_branches SET bbalance = bbalance + %(delta)s WHERE bid = %(bid)s",
                "INSERT INTO pgbench_history VALUES (%(tid)s, %(bid)s, %(aid)s, %(delta)s, now())",
            ]:
                assert database.execute(statement, ids).rowcount == 1
        return number

    with working(cluster, transfer) as deltas:
        cluster.run("ab")
    cluster.assert_holds(cluster.rows("ab"), "ab")
    assert cluster.rows("a") and cluster.rows("b")
    for table, column in zip(tables, ["bbalance", "tbalance", "abalance", "delta"], strict=True):
        assert sum(
            value(cluster[node], f"SELECT sum({column}) FROM {table}") for node in "ab"
        ) == sum(deltas)
    assert (
        sum(value(cluster[node], "SELECT count(*) FROM pgbench_accounts") for node in "ab") == 8000
    )


def test_django(cluster):
    cluster.add("a", "")
    cluster.add("b", "")
    environment = os.environ | {"PYTHONPATH": str(TOOLS / "interop/python")}
    for _, name in cluster.databases:
        port = cluster.server.address.split(":")[1]
        subprocess.run(
            [sys.executable, "-c", DJANGO_MIGRATE, name, port], env=environment, check=True
        )
    sql(
        cluster["a"],
        """INSERT INTO auth_user (password, is_superuser, username, first_name, last_name, email,
                is_staff, is_active, date_joined)
            SELECT '', false, 'user' || n, '', '', '', true, true, now()
            FROM generate_series(1, 40) n;
        INSERT INTO auth_group (name) VALUES ('editors');
        INSERT INTO auth_group_permissions (group_id, permission_id) VALUES (1, 1);
        INSERT INTO auth_user_groups (user_id, group_id) SELECT id, 1 FROM auth_user""",
    )
    of_users = ["auth_user_groups", "auth_user_user_permissions", "django_admin_log"]
    cluster.keys = {"auth_user": "id", **dict.fromkeys(of_users, "user_id")}
    shared = ["auth_group", "auth_group_permissions", "auth_permission", "django_content_type"]
    flags = ["--key=user_id", "--key=auth_user.id", *(f"--shared={table}" for table in shared)]
    cluster.mover.write(cluster.topology("a"))
    cluster.mover("init", *flags, "--ignore=django_migrations", "--ignore=django_session")

    def log(homes, number):
        user = 1 + number % 40
        with homes.transaction(str(user)) as database:
            database.execute("UPDATE auth_user SET last_login = now() WHERE id = %s", [user])
            return database.execute(
                """INSERT INTO django_admin_log (action_time, object_repr, action_flag,
                    change_message, content_type_id, user_id)
                VALUES (now(), %s, 1, '', 1, %s) RETURNING id, user_id, object_repr""",
                [str(number), user],
            ).fetchone()

    with working(cluster, log) as entries:
        set_sequences_apart(cluster.run("ab", code=REFUSED).stderr)
        cluster.run("ab")
    cluster.assert_holds(cluster.rows("ab"), "ab")
    query = "SELECT id, user_id, object_repr FROM django_admin_log"
    assert sorted(sql(cluster["a"], query) + sql(cluster["b"], query)) == sorted(entries)
    assert len({entry[0] for entry in entries}) == len(entries)
    assert sum(value(cluster[node], "SELECT count(*) FROM auth_user_groups") for node in "ab") == 40
    assert sql(cluster["b"], "SELECT name FROM auth_group") == [("editors",)]
