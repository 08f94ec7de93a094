"""Starts Debian's Redis and conda-forge's Valkey, and reads what they hold."""

import tempfile
from contextlib import ExitStack

from redis import ConnectionError, Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from mover.harness import TOOLS, wait_until
from peers.case import FOLDER
from peers.processes import TIMEOUT, free_address, running

PROGRAMS = {"redis": "redis-server", "valkey": str(TOOLS / "conda/valkey/bin/valkey-server")}
READERS = {
    b"string": ["GET"],
    b"list": ["LRANGE", 0, -1],
    b"set": ["SMEMBERS"],
    b"hash": ["HGETALL"],
    b"zset": ["ZRANGE", 0, -1, "WITHSCORES"],
    b"stream": ["XRANGE", "-", "+"],
}


class Database:
    """Calling it sends a command round the fence, and gives the reply as the server sent it."""

    def __init__(self, url, protocol=2):
        self.url = url
        once = Retry(NoBackoff(), 0)
        self.client = Redis.from_url(url, protocol=protocol, retry=once, socket_timeout=TIMEOUT)
        self.client.response_callbacks.clear()

    def __call__(self, *command):
        return self.client.execute_command(*command)

    def each(self, commands):
        pipeline = self.client.pipeline(transaction=False)
        for command in commands:
            pipeline.execute_command(*command)
        return pipeline.execute()

    def info(self, field):
        fields = dict(
            line.partition(":")[::2] for line in self("INFO", "all").decode().splitlines()
        )
        return fields[field]

    def names(self):
        return sorted(key for key in self("KEYS", "*") if not key.startswith(b"shardwise:"))

    def contents(self):
        """Each key's type, expiry and value, read without `DUMP`."""
        keys = self.names()
        kinds = self.each(["TYPE", key] for key in keys)
        expiries = self.each(["PEXPIRETIME", key] for key in keys)
        readers = (READERS[kind] for kind in kinds)
        values = self.each(
            [name, key, *more] for key, (name, *more) in zip(keys, readers, strict=True)
        )
        return {
            key: (kind, expiry, self.comparable(key, kind, value))
            for key, kind, expiry, value in zip(keys, kinds, expiries, values, strict=True)
        }

    def comparable(self, key, kind, value):
        if kind == b"set":
            return set(value)
        if kind == b"hash":
            return pairs(value)
        if kind == b"zset":
            return [(member, float(score)) for member, score in pairs(value).items()]
        if kind == b"stream":
            return value, [self.group(key, pairs(group)) for group in self("XINFO", "GROUPS", key)]
        return value

    def group(self, key, group):
        pending = self("XPENDING", key, group[b"name"], "-", "+", 10**6)
        owners = [(entry, consumer, deliveries) for entry, consumer, _, deliveries in pending]
        return group[b"name"], group[b"last-delivered-id"], owners


def pairs(flat):
    return dict(zip(flat[::2], flat[1::2], strict=True))


class Server(Database):
    def __init__(self, stack, product, *options):
        self.address, self.folder = free_address(), tempfile.mkdtemp(dir=FOLDER)
        self.port = self.address.split(":")[1]
        settings = ["--port", self.port, "--bind", "127.0.0.1", "--dir", self.folder, "--save", ""]
        self.command = [PROGRAMS[product], *settings, *map(str, options)]
        super().__init__(f"redis://{self.address}")
        self.started = stack.enter_context(ExitStack())
        self.start()

    def start(self):
        def has_loaded():
            try:
                return self("PING")
            except ConnectionError:
                return False

        self.started.callback(self.client.close)
        self.process = self.started.enter_context(running(self.command, [self.address]))
        wait_until(has_loaded, "the server has loaded its data")

    def kill(self):
        self.started.close()

    def restart(self):
        """It comes back with what its files hold."""
        self.kill()
        self.start()

    def database(self, number):
        return Database(f"{self.url}/{number}")

    def fill_up(self):
        """Sets a limit that is far under the memory in use."""
        self("CONFIG", "SET", "maxmemory", 1)
