"""The memcached clients and rings that are written in Python."""

from itertools import count

import memcache
from django.core.cache.backends.memcached import PyLibMCCache, PyMemcacheCache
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
    HEAVY_DOWN,
    KETAMA,
    KETAMA_WEIGHTS,
    PORTS,
    SEVEN,
    WEIGHTS,
    ZERO_WEIGHT,
    documented,
    equal,
    having,
    nodes,
    set_up,
    spelt,
)
from ..stores import connected, stored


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


def store_with_pymemcache(case: Case, keys: list[bytes]) -> None:
    addresses = [server.address for server in case.servers]
    prefix = case.option("key_prefix").encode()
    client = HashClient(
        addresses, key_prefix=prefix, allow_unicode_keys=True, default_noreply=False
    )
    assert not client.set_many({key.decode(): b"x" for key in keys})
    client.close()


def python_memcached(case: Case, keys: list[bytes]) -> list[int]:
    client = memcache.Client([(s.address, s.weight) for s in case.servers], dead_retry=3600)
    shards = [client.servers.index(client._get_server(key)[0]) for key in keys]
    client.disconnect_all()
    return shards


def store_with_django(case: Case, keys: list[bytes]) -> None:
    backend = PyLibMCCache if "PyLibMCCache" in case.setup else PyMemcacheCache
    options = {"behaviors": {"ketama": True}} if "ketama" in case.setup else {}
    settings = {
        "KEY_PREFIX": case.option("KEY_PREFIX"),
        "VERSION": int(case.option("VERSION", "1")),
        "OPTIONS": options,
    }
    cache = backend([server.address for server in case.servers], settings)
    assert not cache.set_many({key.decode(): "x" for key in keys})
    cache.close()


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
    SEVEN,
    nodes("names that tie on every key", ["na:1", "nš:1", "ノード:1"]),
    spelt(
        "a missing port, IPv6 and sockets",
        {"localhost:11211": "localhost", "::1:21001": "[::1]:21001", A_SOCKET: f"unix:{A_SOCKET}"},
    ),
    PYTHON_BYTES,
    DOWN,
]

PYTHON_MEMCACHED = [
    DEFAULT_PORT,
    nodes("25 nodes", equal(25)),
    nodes("sockets", [f"unix:{A_SOCKET}", "localhost:21001"]),
    *KETAMA_WEIGHTS,
    ZERO_WEIGHT,
    # With these weights, no hash meets the failed server on all ten tries.
    HEAVY_DOWN,
]

PREFIXED = set_up("key_prefix=app:", PORTS, strip_prefix="app:")
DJANGO_PYMEMCACHE = [
    *set_up("PyMemcacheCache", PORTS, add_prefix=":1:"),
    *set_up("PyMemcacheCache KEY_PREFIX=site VERSION=2", [DEFAULT_PORT], add_prefix="site:2:"),
]
DJANGO_PYLIBMC = [
    *set_up("PyLibMCCache", PORTS, distribution="modula", add_prefix=":1:"),
    *set_up("PyLibMCCache ketama", [DEFAULT_PORT], weighted=False, add_prefix=":1:"),
]

PEERS = [
    Peer(
        "python-memcached",
        "python-memcached",
        connected(python_memcached),
        Keys.BYTES,
        documented("python-memcached") + PYTHON_MEMCACHED,
    ),
    Peer("pymemcache", "pymemcache", stored(store_with_pymemcache), Keys.WORDS, PREFIXED),
    Peer("Django", "pymemcache", stored(store_with_django), Keys.WORDS, DJANGO_PYMEMCACHE),
    Peer("Django", "libmemcached", stored(store_with_django), Keys.WORDS, DJANGO_PYLIBMC),
    Peer("uhashring", "uhashring", uhashring, Keys.TEXT, documented("uhashring") + UHASHRING),
    Peer("pymemcache", "pymemcache", pymemcache, Keys.TEXT, documented("pymemcache") + PYMEMCACHE),
]
