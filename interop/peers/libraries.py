"""The peers that are libraries: Python's are called here, and the others through drivers/.

A driver's arguments are a mode (words with commas between), then the shard count or each server's
address and weight. It reads a key a line, in hexadecimal, and prints each one's shard.
"""

import os
import subprocess
from itertools import count
from pathlib import Path

from pymemcache.client.hash import HashClient
from uhashring import HashRing

from .case import Case, Keys, Place
from .processes import TIMEOUT, refusing

BUILT = Path(os.environ["INTEROP_TOOLS"])


def output_lines(command: list[str], lines: list[str]) -> list[str]:
    text = "".join(f"{line}\n" for line in lines).encode()
    result = subprocess.run(
        command, input=text, stdout=subprocess.PIPE, timeout=TIMEOUT, check=True
    )
    return [line.decode() for line in result.stdout.splitlines()]


def failing_addresses(case: Case) -> list[str]:
    """A library connects only to learn of a failure, and then finds no server."""
    return [server.address for server in case.servers] if case.failure else []


def driver(*command: str, weighted_by_default: bool = False) -> Place:
    def place(case: Case, keys: list[bytes]) -> list[int]:
        topology = case.topology
        mode = [topology["algorithm"], topology.get("hash", "")]
        mode += ["weighted"] * topology.get("weighted", weighted_by_default)
        mode += ["first-fails"] * bool(case.failure)
        members = [part for server in case.servers for part in (server.address, server.weight)]
        arguments = [",".join(mode), *map(str, members or [topology["shards"]])]
        with refusing(failing_addresses(case)):
            lines = output_lines([*command, *arguments], [key.hex() for key in keys])
        return list(map(int, lines))

    return place


libmemcached = driver(str(BUILT / "libmemcached"), weighted_by_default=True)
go = driver(str(BUILT / "go-jump"))
java = driver("java", "-cp", f"{BUILT}/classes:{BUILT}/jars/*", "Peers")
node = driver("node", str(Path(__file__).parent.parent / "drivers/node/hashring.js"))


def python_keys(case: Case, keys: list[bytes]) -> list[bytes] | list[str]:
    return keys if case.keys is Keys.PYTHON_BYTES else [key.decode() for key in keys]


def uhashring(case: Case, keys: list[bytes]) -> list[int]:
    weights = {server.address: server.weight for server in case.servers}
    ring = HashRing(weights, hash_fn=case.topology.get("hash"))
    names = list(weights)
    if case.failure:
        ring.remove_node(names[0])
    return [names.index(ring.get_node(key)) for key in python_keys(case, keys)]


def pymemcache(case: Case, keys: list[bytes]) -> list[int]:
    addresses = [server.address for server in case.servers]
    client = HashClient(addresses, retry_attempts=0, dead_timeout=3600, ignore_exc=True)
    names = list(client.clients)
    if case.failure:
        with refusing(failing_addresses(case)):
            numbers = map(str, count())
            client.get(next(key for key in numbers if client.hasher.get_node(key) == names[0]))
    return [names.index(client.hasher.get_node(key)) for key in python_keys(case, keys)]
