"""Memcached and Redis, as the servers behind a proxy or a client."""

import getpass
from contextlib import AbstractContextManager

from .processes import exchange, read_line, running


def redis_command(*words: bytes) -> bytes:
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%b\r\n" % (len(w), w) for w in words)


def redis_integers(address: str, command: list[bytes], keys: list[bytes]) -> list[int]:
    replies = exchange(address, [redis_command(*command, key) for key in keys], read_line)
    return [int(reply.removeprefix(b":")) for reply in replies]


class Memcached:
    """A kind of server that twemproxy stands in front of."""

    def run(self, address: str) -> AbstractContextManager[None]:
        host, _, port = address.rpartition(":")
        listen = ["-l", host, "-p", port] if host else ["-s", address]
        return running(["memcached", "-u", getpass.getuser(), "-t", "1", *listen], [address])

    def store(self, key: bytes) -> bytes:
        return b"set %b 0 0 1\r\nx\r\n" % key

    def has(self, address: str, keys: list[bytes]) -> list[bool]:
        replies = exchange(address, [b"touch %b 0\r\n" % key for key in keys], read_line)
        return [reply == b"TOUCHED" for reply in replies]


class Redis(Memcached):
    """Takes the keys that memcached's protocol cannot carry. Listens on a Unix socket."""

    def run(self, address: str) -> AbstractContextManager[None]:
        command = ["redis-server", "--port", "0", "--unixsocket", address, "--save", ""]
        return running(command, [address])

    def store(self, key: bytes) -> bytes:
        return redis_command(b"SET", key, b"x")

    def has(self, address: str, keys: list[bytes]) -> list[bool]:
        return list(map(bool, redis_integers(address, [b"EXISTS"], keys)))
