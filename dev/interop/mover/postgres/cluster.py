"""A cluster under test. Each node is named by a letter, so "ab" is a topology of two."""

import itertools
import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import psycopg
import shardwise

from mover.harness import wait_until
from mover.harness.command import Ended, Mover, Running, as_json
from peers.postgres import Server

from .servers import sql, value

NOTES = "CREATE TABLE notes (tenant_id int, id int, body text, PRIMARY KEY (tenant_id, id));"
TENANTS = "generate_series(1, 40) AS tenant"
SOME_NOTES = (
    f"INSERT INTO notes SELECT tenant, id, 'first' FROM {TENANTS}, generate_series(1, 5) id;"
)
ADD_NOTE = "INSERT INTO notes VALUES (%s, 99, 'added')"

# A table, a key, and the whole row as JSON.
Row = tuple[str, str, str]
database_numbers = itertools.count()


def router_of(nodes: str, **options: object) -> shardwise.Router:
    return shardwise.Router.from_json(as_json({"nodes": list(nodes), **options}))


def node_of(key: object, nodes: str) -> str:
    return router_of(nodes).node(str(key))


def tenants_at(**nodes_by_topology: str) -> list[int]:
    """`tenants_at(ab="a", abc="c")` gives those that go from a to c when c is added."""
    places = nodes_by_topology.items()
    return [key for key in range(1, 41) if all(node_of(key, t) == node for t, node in places)]


# When a is split into a and b.
STAYS, LEAVES, ALSO_LEAVES = tenants_at(ab="a")[0], *tenants_at(ab="b")[:2]


class Cluster:
    def __init__(self, mover: Mover, server: Server) -> None:
        self.mover, self.server = mover, server
        self.homes: dict[str, str] = {}
        self.databases: list[tuple[Server, str]] = []
        # Each table whose rows move, with its key column, as SQL names them.
        self.keys = {"notes": "tenant_id"}

    def __getitem__(self, node: str) -> str:
        return self.homes[node]

    def add(self, nodes: str, schema: str = NOTES, server: Server | None = None) -> None:
        """Makes a database for each node."""
        server = server or self.server
        for node in nodes:
            name = f"{node}{next(database_numbers)}"
            sql(server.url, f"CREATE DATABASE {name}")
            self.databases.append((server, name))
            self.homes[node] = server.url + name
            sql(self[node], schema)

    def close(self) -> None:
        for server, name in self.databases:
            if server is self.server:
                sql(server.url, f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")

    def prepare(
        self, schema: str = NOTES, rows: str = SOME_NOTES, keys: Mapping[str, str] | None = None
    ) -> "Cluster":
        """Makes a, which has all the rows and is the file's only node, and b, which is empty."""
        self.add("ab", schema)
        sql(self["a"], rows)
        self.keys = dict(keys or self.keys)
        self.mover.write(self.topology("a"))
        return self

    def topology(self, nodes: str, **options: object) -> dict[str, Any]:
        return {"nodes": [{"name": node, "address": self[node]} for node in nodes], **options}

    def init(self, *flags: str, code: int = 0) -> Ended:
        return self.mover("init", "--key", "tenant_id", *flags, code=code)

    def run(self, nodes: str, *flags: object, code: int = 0) -> Ended:
        return self.mover.run(self.topology(nodes), *flags, code=code)

    def start(self, nodes: str, *flags: object, **options: str) -> Running:
        return self.mover.start_run(self.topology(nodes), *flags, **options)

    def document_at(self, node: str) -> Any:
        return json.loads(value(self[node], "SELECT shardwise.document()"))

    def has_fence(self, node: str) -> bool:
        return bool(sql(self[node], "SELECT FROM pg_namespace WHERE nspname = 'shardwise'"))

    @contextmanager
    def entered(self, node: str, isolation: str = "READ COMMITTED") -> Iterator[psycopg.Connection]:
        """A transaction of a service that has the home's own document."""
        with psycopg.connect(self[node], application_name="billing") as session:
            session.execute(f"SET TRANSACTION ISOLATION LEVEL {isolation}")
            epoch = self.document_at(node)["epoch"]
            assert session.execute("SELECT shardwise.enter(%s)", [epoch]).fetchone() == (None,)
            yield session

    def pause_behind(
        self, running: Running, begin: Callable[[psycopg.Connection], object]
    ) -> psycopg.Connection:
        """Wakes the mover, and gives an open transaction at a for which its pause is waiting.

        A mover asks for its lock only once the transactions that it saw have ended. So each
        transaction here is begun before the last one is rolled back, until the lock is asked for.
        """
        sessions = [psycopg.connect(self["a"], options="-c lock_timeout=20") for _ in range(2)]
        relay = [self.mover.stack.enter_context(session) for session in sessions]
        begin(relay[0])
        running.wake()

        def hand_on() -> bool:
            time.sleep(0.1)
            try:
                begin(relay[1])
            except psycopg.errors.LockNotAvailable:
                relay[1].rollback()
                return True
            relay[0].rollback()
            relay.reverse()
            return False

        wait_until(hand_on, "the pause waits")
        return relay[0]

    def lock_waits(self, node: str) -> int:
        waiting = "datname = current_database() AND wait_event_type = 'Lock'"
        return value(self[node], f"SELECT count(*) FROM pg_stat_activity WHERE {waiting}")

    def write(self, node: str, statement: str, *values: object) -> None:
        with self.entered(node) as session:
            session.execute(statement, values or None)

    def bypass(self, node: str, statement: str) -> None:
        sql(self[node], f"SET shardwise.bypass = on; {statement}")

    def rows(self, nodes: str) -> list[Row]:
        found = []
        for node, (table, key) in itertools.product(nodes, self.keys.items()):
            rows = sql(self[node], f"SELECT format('%s', {key}), to_jsonb(t)::text FROM {table} t")
            found += [(table, *row) for row in rows]
        return sorted(found)

    def assert_holds(self, rows: list[Row], nodes: str, **options: object) -> None:
        """Each row is at its node of the topology, and no database has anything else."""
        assert rows
        router = router_of(nodes, **options)
        for node in self.homes:
            assert self.rows(node) == [row for row in rows if router.node(row[1]) == node], node

    def split(self, *flags: object) -> Ended:
        """Moves from a to a and b, and checks every row."""
        rows = self.rows("a")
        ended = self.run("ab", *flags)
        self.assert_holds(rows, "ab")
        assert self.rows("b")
        return ended

    def state(self) -> object:
        """What a refusal must leave as it was."""
        fences = {node: self.has_fence(node) and self.document_at(node) for node in self.homes}
        return self.mover.file.read_text(), fences, [self.rows(node) for node in self.homes]

    @contextmanager
    def unchanged(self) -> Iterator[None]:
        before = self.state()
        yield
        assert self.state() == before
