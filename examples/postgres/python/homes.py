"""Runs each transaction or read at its key's home, and follows the key when it moves."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

import psycopg
from psycopg_pool import ConnectionPool
from shardwise import Cluster, ShardwiseError

T = TypeVar("T")


class Refused(Exception):
    """The home did not accept the route's epoch."""


@cache
def pool(home: str) -> ConnectionPool:
    return ConnectionPool(home, min_size=4, timeout=2, open=True, kwargs={"autocommit": True})


def is_mistake(error: Exception) -> bool:
    """Bad data (class 22) and bad SQL (class 42) would fail at any home."""
    return isinstance(error, psycopg.Error) and (error.sqlstate or "").startswith(("22", "42"))


class Homes:
    def __init__(self, cluster: Cluster, patience: float = 30) -> None:
        self.cluster, self.patience = cluster, patience

    @contextmanager
    def transaction(self, key: str) -> Iterator[psycopg.Connection]:
        """Only entering is tried again, so the caller's block never runs twice."""

        def enter(home: str, epoch: int) -> tuple[psycopg.Connection, ExitStack]:
            with ExitStack() as stack:
                database = stack.enter_context(pool(home).connection())
                stack.enter_context(database.transaction())
                [[refusal]] = database.execute("SELECT shardwise.enter(%s)", [epoch])
                self.check(refusal)
                return database, stack.pop_all()

        database, commit_and_release = self.retry(key, enter)
        with commit_and_release:
            yield database

    def read(self, key: str, query: str, *values: object) -> Any:
        """Gives the one value that the query selects, in one round trip."""

        def enter(home: str, epoch: int) -> Any:
            with pool(home).connection() as database:
                statement = f"SELECT ({query}), shardwise.enter(%s)"
                [[value, refusal]] = database.execute(statement, [*values, epoch])
            self.check(refusal)
            return value

        return self.retry(key, enter)

    def retry(self, key: str, enter: Callable[[str, int], T]) -> T:
        deadline = time.monotonic() + self.patience
        while True:
            with self.cluster.route(key) as route:
                try:
                    return enter(route.write[0], route.epoch)
                except (Refused, ShardwiseError, psycopg.Error) as error:
                    if is_mistake(error) or time.monotonic() > deadline:
                        raise
                if self.cluster.epoch == route.epoch:
                    self.ask_other_homes(route.write[0])
                    time.sleep(0.05)

    def check(self, refusal: str | None) -> None:
        if refusal is not None:
            self.cluster.update(refusal)
            raise Refused("the home refused this service's epoch")

    def ask_other_homes(self, asked: str) -> None:
        for home in set(self.cluster.homes) - {asked}:
            # A home may be down, or have an earlier document than this service.
            with suppress(psycopg.Error, ShardwiseError), pool(home).connection() as database:
                [[document]] = database.execute("SELECT shardwise.document()")
                if self.cluster.update(document):
                    return
