"""Runs each command or transaction at its key's home, and follows the key when it moves."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from redis import Connection, ConnectionPool, OutOfMemoryError, RedisError, ResponseError
from shardwise import Cluster, ShardwiseError

Command = Sequence[str | bytes | int]


class Refused(Exception):
    """Nothing ran, so the request can be sent again."""


@cache
def pool(home: str) -> ConnectionPool:
    return ConnectionPool.from_url(home, socket_connect_timeout=2, socket_timeout=30)


@contextmanager
def connected(home: str) -> Iterator[Connection]:
    """A bare connection, because `Redis` may send a command again whose reply was lost."""
    try:
        connection = pool(home).get_connection()
    except RedisError as error:
        raise Refused(error) from error
    try:
        yield connection
    finally:
        pool(home).release(connection)


def send(connection: Connection, *commands: Command) -> Any:
    """Sends the commands in one round trip, and gives the last reply."""
    packed = connection.pack_commands(commands)  # type: ignore[no-untyped-call]
    connection.send_packed_command(packed)  # type: ignore[no-untyped-call]
    replies = []
    for _ in commands:
        try:
            replies.append(connection.read_response())
        except ResponseError as error:
            replies.append(Refused(error) if str(error).startswith("SHARDWISE") else error)
    return checked(replies)[-1]


def checked(replies: list[Any]) -> list[Any]:
    for reply in replies:
        if isinstance(reply, Exception):
            raise reply
    return replies


class Homes:
    def __init__(self, cluster: Cluster, patience: float = 30) -> None:
        self.cluster, self.patience = cluster, patience

    def command(self, name: str, key: str | bytes, *arguments: str | bytes | int) -> Any:
        return self.command_at(key, [name, key, *arguments])

    def command_at(self, key: str | bytes, command: Command) -> Any:
        """For a command whose key is not its first argument."""

        def run(connection: Connection, epoch: int) -> Any:
            try:
                return send(connection, ["FCALL", "shardwise", 0, epoch, *command])
            except OutOfMemoryError:
                return send(connection, ["FCALL", "shardwise_full", 0, epoch, *command])

        return self.retry(key, run)

    def transaction(self, key: str | bytes, *commands: Command) -> list[Any]:
        """Every key of the commands must have the tag of `key`."""

        def run(connection: Connection, epoch: int) -> list[Any]:
            watch = ["WATCH", "shardwise:fence", "shardwise:pause"]
            send(connection, watch, ["FCALL", "shardwise_enter", 0, epoch])
            replies = send(connection, ["MULTI"], *commands, ["EXEC"])
            if replies is None:
                raise Refused("the fence moved before the transaction ran")
            return checked(replies)

        return list(self.retry(key, run))

    def retry(self, key: str | bytes, run: Callable[[Connection, int], Any]) -> Any:
        deadline = time.monotonic() + self.patience
        while True:
            with self.cluster.route(key) as route:
                try:
                    with connected(route.write[0]) as connection:
                        return run(connection, route.epoch)
                except Refused:
                    if time.monotonic() > deadline:
                        raise
                if not self.learn(route.write[0], route.epoch):
                    time.sleep(0.01)

    def learn(self, first: str, epoch: int) -> bool:
        """Asks the homes for their documents, until this service has a later epoch."""
        for home in dict.fromkeys([first, *self.cluster.homes]):
            # A home may be down, or have an earlier document than this service.
            with suppress(Refused, RedisError, ShardwiseError), connected(home) as connection:
                self.cluster.update(send(connection, ["GET", "shardwise:document"]) or "")
            if self.cluster.epoch > epoch:
                return True
        return False
