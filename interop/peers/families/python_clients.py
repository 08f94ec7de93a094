"""The memcached clients and rings that are written in Python."""

from itertools import count

from pymemcache.client.hash import HashClient
from uhashring import HashRing

from ..case import Case, Keys, Peer
from ..drivers import failing_addresses
from ..processes import refusing
from ..sets import (
    A_SOCKET,
    ANY_NAMES,
    DEFAULT_PORT,
    DOWN,
    EJECTED,
    KETAMA,
    KETAMA_WEIGHTS,
    WEIGHTS,
    ZERO_WEIGHT,
    documented,
    equal,
    having,
    nodes,
    spelt,
)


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


PYTHON_BYTES = nodes("bytes keys", equal(3), keys=Keys.PYTHON_BYTES)

UHASHRING = [
    *KETAMA[:3],
    WEIGHTS,
    ZERO_WEIGHT,
    ANY_NAMES,
    PYTHON_BYTES,
    DOWN,
    *having([*KETAMA, *KETAMA_WEIGHTS, ZERO_WEIGHT, PYTHON_BYTES, EJECTED], hash="ketama"),
]

PYMEMCACHE = [
    DEFAULT_PORT,
    nodes("7 nodes", equal(7)),
    nodes("names that tie on every key", ["na:1", "nš:1", "ノード:1"]),
    spelt(
        "a missing port, IPv6 and sockets",
        {"localhost:11211": "localhost", "::1:21001": "[::1]:21001", A_SOCKET: f"unix:{A_SOCKET}"},
    ),
    PYTHON_BYTES,
    DOWN,
]

PEERS = [
    Peer("uhashring", "uhashring", uhashring, Keys.TEXT, documented("uhashring") + UHASHRING),
    Peer("pymemcache", "pymemcache", pymemcache, Keys.TEXT, documented("pymemcache") + PYMEMCACHE),
]
