"""Asks the libraries of other languages, through the programs in drivers/.

A driver is started once, and answers requests until its input ends. A request is three lines,
each a list with tabs between its items:

1. the settings: the algorithm, each of the topology's options as NAME=VALUE, `Case.setup`, and
   `first-fails` if the first server is to fail;
2. the shard count, or each server's address and weight;
3. the keys, in hexadecimal.

The answer is one such line, of each key's shard. A driver that stores the keys answers 0.
"""

import atexit
import json
import os
import subprocess
import threading
from functools import cache
from pathlib import Path

from .case import Case, Place
from .processes import TIMEOUT, refusing

BUILT = Path(os.environ["INTEROP_TOOLS"])
SOURCES = Path(__file__).parents[1] / "drivers"


@cache
def started(command: tuple[str, ...]) -> "subprocess.Popen[bytes]":
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    atexit.register(process.kill)
    return process


def ask(command: tuple[str, ...], *lists: list[str]) -> list[int]:
    process = started(command)
    assert process.stdin and process.stdout
    watchdog = threading.Timer(TIMEOUT, process.kill)
    watchdog.start()
    try:
        process.stdin.write("".join("\t".join(items) + "\n" for items in lists).encode())
        process.stdin.flush()
        answer = process.stdout.readline()
    finally:
        watchdog.cancel()
    if not answer:
        started.cache_clear()  # so that the next case gets a living driver
        raise RuntimeError(f"{command[-1]} ended without an answer")
    return list(map(int, answer.split(b"\t")))


def settings(case: Case) -> list[str]:
    options = [
        f"{name}={value if isinstance(value, str) else json.dumps(value)}"
        for name, value in case.topology.items()
        if name not in ("algorithm", "nodes", "shards")
    ]
    failure = ["first-fails"] if case.failure else []
    return [case.topology["algorithm"], *options, *case.setup, *failure]


def failing_addresses(case: Case) -> list[str]:
    """A library connects only to learn of a failure, and then finds no server."""
    return [server.address for server in case.servers] if case.failure else []


def driver(*command: str, has_servers: bool = False) -> Place:
    """`has_servers` says that the caller runs them, and holds the address of a failed one."""

    def place(case: Case, keys: list[bytes]) -> list[int]:
        members = [part for server in case.servers for part in (server.address, server.weight)]
        listed = list(map(str, members or [case.topology["shards"]]))
        with refusing([] if has_servers else failing_addresses(case)):
            return ask(command, settings(case), listed, [key.hex() for key in keys])

    return place


def node(script: str) -> Place:
    return driver("node", str(SOURCES / "node" / script))


java = driver("java", "-cp", f"{BUILT}/classes:{BUILT}/jars/*", "Peers")
go = driver(str(BUILT / "go-peers"))
