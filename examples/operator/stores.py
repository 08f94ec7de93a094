"""What the copier needs of a store. For another kind, write these three methods."""

from collections.abc import Iterable
from functools import cache
from typing import Protocol, cast

import psycopg
import redis


class Store(Protocol):
    def keys(self) -> Iterable[str]:
        """Every key that is there throughout the call. Others may be among them."""

    def get(self, key: str) -> str | None: ...

    def set(self, key: str, value: str | None) -> None:
        """Overwrites the key, or for None deletes it."""


class Postgres:
    def __init__(self, home: str) -> None:
        self.database = psycopg.connect(home, autocommit=True)

    def keys(self) -> Iterable[str]:
        # A cursor on the server, so that a large table is not read into memory.
        with self.database.cursor("keys", withhold=True) as cursor:
            yield from (key for (key,) in cursor.execute("SELECT key FROM items"))

    def get(self, key: str) -> str | None:
        row = self.database.execute("SELECT value FROM items WHERE key = %s", [key]).fetchone()
        return row[0] if row else None

    def set(self, key: str, value: str | None) -> None:
        if value is None:
            self.database.execute("DELETE FROM items WHERE key = %s", [key])
        else:
            upsert = "ON CONFLICT (key) DO UPDATE SET value = excluded.value"
            self.database.execute(f"INSERT INTO items VALUES (%s, %s) {upsert}", [key, value])


class Redis:
    def __init__(self, home: str) -> None:
        self.client = redis.Redis.from_url(home, decode_responses=True)

    def keys(self) -> Iterable[str]:
        return cast(Iterable[str], self.client.scan_iter(count=1000))

    def get(self, key: str) -> str | None:
        return cast(str | None, self.client.get(key))

    def set(self, key: str, value: str | None) -> None:
        if value is None:
            self.client.delete(key)
        else:
            self.client.set(key, value)


@cache
def store(home: str) -> Store:
    return Redis(home) if home.startswith("redis") else Postgres(home)
