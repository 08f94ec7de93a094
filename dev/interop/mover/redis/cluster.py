"""Homes with keys of every type, and what must hold of them after a move."""

import importlib.util
import time

import shardwise
from shardwise import Router

from mover.harness import ROOT
from mover.harness.command import as_json

from .servers import Server

spec = importlib.util.spec_from_file_location("homes", ROOT / "examples/redis/python/homes.py")
helper = importlib.util.module_from_spec(spec)
spec.loader.exec_module(helper)


def every_type(count):
    """Commands that make `count` keys of each kind."""
    in_a_day = int(time.time() + 86400) * 1000
    for n in range(count):
        yield "SET", f"text:{n}", f"value {n}"
        yield "SET", f"session:{n}", n, "PXAT", in_a_day + n
        yield "SET", b"\x00\xff\r\n%d" % n, bytes(range(256))
        yield "INCRBY", f"count:{n}", n
        yield "RPUSH", f"list:{n}", *range(n + 1)
        yield "SADD", f"set:{n}", *(f"member {m}" for m in range(n + 1))
        yield "ZADD", f"ranks:{n}", 0.1, "tenth", "-inf", "least", n, "own"
        yield "HSET", f"hash:{n}", "name", n, "", b"\xfe"
        yield "PFADD", f"visitors:{n}", n
        yield "XADD", f"stream:{n}", "1-1", "first", n
        yield "XADD", f"stream:{n}", "2-1", "second", n
        yield "XGROUP", "CREATE", f"stream:{n}", "group", 0
        yield "XREADGROUP", "GROUP", "group", "one", "COUNT", 1, "STREAMS", f"stream:{n}", ">"


class Cluster:
    """A node is named by a letter, so that its keys do not depend on its port."""

    def __init__(self, mover, stack, product):
        self.mover, self.stack, self.product = mover, stack, product
        self.homes, self.options = {}, {}

    def add(self, name, *options, product=None):
        self.homes[name] = Server(self.stack, product or self.product, *options)
        return self.homes[name]

    def __getitem__(self, name):
        return self.homes.get(name) or self.add(name)

    def topology(self, names, **options):
        nodes = [{"name": name, "address": self[name].url} for name in names]
        return {"nodes": nodes, **self.options, **options}

    def router(self, names, **options):
        return Router.from_json(as_json(self.topology(names, **options)))

    def fill(self, names, commands):
        """Runs the commands at one home, then carries each key to its own."""
        first, router = self[names[0]], self.router(names)
        first.each(commands)
        for name in names[1:]:
            keys = [key for key in first.names() if router.node(key) == name]
            first("MIGRATE", "127.0.0.1", self[name].port, "", 0, 60_000, "KEYS", *keys)
        self.mover.write(self.topology(names))
        return self

    def init(self, *flags):
        self.mover("init", *flags)
        self.expected = self.contents()
        return self

    def run(self, names, *flags, **how):
        return self.mover.run(self.topology(names), *flags, **how)

    def start_run(self, names, *flags, **how):
        return self.mover.start_run(self.topology(names), *flags, **how)

    def service(self, patience=60):
        """The guide's helper, with the document of this moment."""
        return helper.Homes(shardwise.Cluster.from_json(self.mover.file.read_text()), patience)

    def leaving(self, prefix, to="ab"):
        """The keys of a that go to b."""
        router = self.router(to)
        keys = (key for key in self["a"].names() if key.startswith(prefix.encode()))
        return [key for key in keys if router.node(key) == "b"]

    def contents(self):
        homes = self.homes.values()
        return {key: value for home in homes for key, value in home.contents().items()}

    def expect(self, *keys):
        """Takes the present state of these keys at a for the right one."""
        held = self["a"].contents()
        self.expected = {k: v for k, v in self.expected.items() if k not in keys}
        self.expected |= {key: held[key] for key in keys if key in held}

    def assert_placed(self, names, **options):
        """Every key is at its one home, with the value and expiry that are expected."""
        router = self.router(names, **options)
        for name, home in self.homes.items():
            own = {key: value for key, value in self.expected.items() if router.node(key) == name}
            assert home.contents() == own, name
            assert own or name not in names
