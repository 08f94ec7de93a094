"""Memcached and Redis, as the servers behind a proxy or a client."""

import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .case import Case, Place
from .processes import exchange, keep_running, location, read_line, refusing


def redis_command(*words: bytes) -> bytes:
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%b\r\n" % (len(w), w) for w in words)


def redis_integers(address: str, command: list[bytes], keys: list[bytes]) -> list[int]:
    replies = exchange(address, [redis_command(*command, key) for key in keys], read_line)
    return [int(reply.removeprefix(b":")) for reply in replies]


class Memcached:
    flush = b"flush_all\r\n"

    def command(self, address: str) -> list[str]:
        where = location(address)
        listen = ["-s", where] if isinstance(where, str) else ["-l", where[0], "-p", str(where[1])]
        return ["memcached", "-u", getpass.getuser(), "-t", "1", *listen]

    def store(self, key: bytes) -> bytes:
        return b"set %b 0 0 1\r\nx\r\n" % key

    def has(self, address: str, keys: list[bytes]) -> list[bool]:
        replies = exchange(address, [b"touch %b 0\r\n" % key for key in keys], read_line)
        return [reply == b"TOUCHED" for reply in replies]

    @contextmanager
    def serving(self, case: Case) -> Iterator[None]:
        """Puts an empty server at each address, but for one that is to have failed."""
        for server in case.servers[bool(case.failure) :]:
            keep_running(self.command(server.address), server.address)
            exchange(server.address, [self.flush], read_line)
        with refusing(server.address for server in case.servers[: bool(case.failure)]):
            yield

    def find(self, case: Case, keys: list[bytes]) -> list[int]:
        """The server that holds each key."""
        homes: dict[bytes, int] = {}
        for shard, server in list(enumerate(case.servers))[bool(case.failure) :]:
            sought = [key for key in keys if key not in homes]
            found = zip(sought, self.has(server.address, sought), strict=True)
            homes |= {key: shard for key, is_there in found if is_there}
        return [homes[key] for key in keys]


class Redis(Memcached):
    """Takes the keys that memcached's protocol cannot carry. Listens on a Unix socket."""

    flush = redis_command(b"FLUSHALL")

    def command(self, address: str) -> list[str]:
        return ["redis-server", "--port", "0", "--unixsocket", address, "--save", ""]

    def store(self, key: bytes) -> bytes:
        return redis_command(b"SET", key, b"x")

    def has(self, address: str, keys: list[bytes]) -> list[bool]:
        return list(map(bool, redis_integers(address, [b"EXISTS"], keys)))


def connected(ask: Place) -> Place:
    """For a client that connects to a server before it names it."""

    def place(case: Case, keys: list[bytes]) -> list[int]:
        with Memcached().serving(case):
            return ask(case, keys)

    return place


def stored(store: Callable[[Case, list[bytes]], object]) -> Place:
    """Has a client store the keys, and looks for them under the prefix that the topology names."""

    def place(case: Case, keys: list[bytes]) -> list[int]:
        store(case, keys)
        prefix = case.topology.get("add_prefix") or case.topology.get("strip_prefix", "")
        return Memcached().find(case, [prefix.encode() + key for key in keys])

    return connected(place)
