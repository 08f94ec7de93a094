"""libmemcached, and the clients that are built on it."""

from dataclasses import replace
from random import Random
from string import ascii_lowercase, digits

import pylibmc

from ..case import KEY_COUNT, Case, Keys, Peer
from ..drivers import BUILT, SOURCES, driver
from ..sets import (
    A_SOCKET,
    B_SOCKET,
    DEFAULT_PORT,
    DOWN,
    EJECTED,
    IGNORED_WEIGHTS,
    KETAMA,
    KETAMA_WEIGHTS,
    MANY,
    PORTS,
    SEVEN,
    WEIGHTS,
    documented,
    each_hash,
    having,
    nodes,
    set_up,
    spelt,
)
from ..stores import stored

c_driver = driver(str(BUILT / "libmemcached"))
php = stored(driver("php", str(SOURCES / "php/memcached.php"), has_servers=True))


def libmemcached(case: Case, keys: list[bytes]) -> list[int]:
    """Without a `setup`, takes the plainest steps that give the topology."""
    topology, steps = case.topology, []
    if topology.get("distribution") != "modula":
        steps.append("KETAMA_WEIGHTED" if topology.get("weighted", True) else "KETAMA")
    if "hash" in topology:
        steps.append(f"HASH={topology['hash']}")
    return c_driver(replace(case, setup=case.setup or (*steps, "servers")), keys)


def store_with_pylibmc(case: Case, keys: list[bytes]) -> None:
    behaviors: dict[str, object] = {w: True for w in case.setup if w.startswith("ketama")}
    if case.option("hash"):
        behaviors["hash"] = case.option("hash")
    servers = [s.address if s.weight == 1 else f"{s.address}:{s.weight}" for s in case.servers]
    client = pylibmc.Client(servers, behaviors=behaviors)
    if case.option("afterwards"):
        client.behaviors = {case.option("afterwards"): True}
    if "clone" in case.setup:
        client = client.clone()
    elif "ClientPool" in case.setup:
        client = pylibmc.ClientPool(client, 1).get()
    elif "ThreadMappedPool" in case.setup:
        with pylibmc.ThreadMappedPool(client).reserve() as reserved:
            client = reserved
    assert not client.set_multi(dict.fromkeys(keys, b"x"))


def session_ids(random: Random) -> list[bytes]:
    return [
        "".join(random.choices(ascii_lowercase + digits, k=26)).encode() for _ in range(KEY_COUNT)
    ]


# Debian's build and pylibmc's wheel lack hsieh.
HASHES = "md5 one_at_a_time crc fnv1_32 fnv1a_32 fnv1_64 fnv1a_64 jenkins murmur murmur3"
LIBMEMCACHED_ADDRESSES = [
    nodes("host names and IPv6", ["localhost", "localhost:21001", "::1:11211", "[::1]:21002"]),
    spelt("sockets", {f"{A_SOCKET}:0": A_SOCKET, f"{B_SOCKET}:11211": f"{B_SOCKET}:0"}),
]
LIBMEMCACHED = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    *LIBMEMCACHED_ADDRESSES,
    MANY,
    EJECTED,
    *having([*KETAMA, *LIBMEMCACHED_ADDRESSES, DOWN], weighted=False),
    *having([DEFAULT_PORT, DOWN], weighted=False, hash="md5"),
    *having([*PORTS, MANY, IGNORED_WEIGHTS, *LIBMEMCACHED_ADDRESSES], distribution="modula"),
    *each_hash(HASHES.split(), [SEVEN], distribution="modula"),
    *each_hash(HASHES.split()[2:], [SEVEN], weighted=False),
    *having([WEIGHTS], hash="murmur"),
    *set_up("KETAMA servers", [WEIGHTS], hash="one_at_a_time"),
    *set_up("servers KETAMA", [IGNORED_WEIGHTS], weighted=False),
    *set_up("KETAMA_WEIGHTED servers pool", PORTS, weighted=False, hash="md5"),
    *set_up("KETAMA_WEIGHTED servers pool", [WEIGHTS]),
]

PYLIBMC = [
    *set_up("", [*PORTS, IGNORED_WEIGHTS], distribution="modula"),
    *set_up("hash=crc", [SEVEN], distribution="modula", hash="crc"),
    *set_up("ketama", PORTS, weighted=False),
    *set_up(
        "ketama",
        [spelt("a socket", {f"{A_SOCKET}:0": A_SOCKET, f"{B_SOCKET}:0": B_SOCKET})],
        weighted=False,
    ),
    *set_up("ketama", [WEIGHTS], hash="one_at_a_time"),
    *set_up("ketama ClientPool", [DEFAULT_PORT], weighted=False),
    *set_up("afterwards=ketama", [IGNORED_WEIGHTS], weighted=False),
    *set_up("ketama_weighted", [*PORTS, WEIGHTS]),
    *set_up("ketama_weighted clone", PORTS, weighted=False, hash="md5"),
    *set_up("ketama_weighted ClientPool", PORTS, weighted=False, hash="md5"),
    *set_up("ketama_weighted ThreadMappedPool", PORTS, weighted=False, hash="md5"),
    *set_up("ketama_weighted ClientPool", [WEIGHTS]),
]

PHP = [
    *set_up("servers", [*PORTS, IGNORED_WEIGHTS], distribution="modula"),
    *set_up("HASH=CRC servers", [SEVEN], distribution="modula", hash="crc"),
    *set_up("CONSISTENT servers", PORTS, weighted=False),
    *set_up("CONSISTENT servers", [WEIGHTS], hash="one_at_a_time"),
    *set_up("servers CONSISTENT", [IGNORED_WEIGHTS], weighted=False),
    *set_up("LIBKETAMA servers", [*PORTS, WEIGHTS]),
    *set_up("CONSISTENT LIBKETAMA servers", [DEFAULT_PORT]),
    *set_up("LIBKETAMA CONSISTENT servers", PORTS, weighted=False, hash="md5"),
    *set_up("LIBKETAMA CONSISTENT servers", [WEIGHTS]),
    *set_up("servers LIBKETAMA CONSISTENT", [IGNORED_WEIGHTS], weighted=False, hash="md5"),
    *set_up("PREFIX=app: servers", [DEFAULT_PORT], distribution="modula", strip_prefix="app:"),
    *set_up("PREFIX=app: LIBKETAMA servers", [SEVEN], strip_prefix="app:"),
]
PHP_SESSIONS = set_up(
    "sessions", [DEFAULT_PORT, IGNORED_WEIGHTS], weighted=False, strip_prefix="memc.sess.key."
)

PEERS = [
    Peer(
        "libmemcached",
        "libmemcached",
        libmemcached,
        Keys.BYTES,
        documented("libmemcached") + LIBMEMCACHED,
    ),
    Peer("pylibmc", "libmemcached", stored(store_with_pylibmc), Keys.WORDS, PYLIBMC),
    Peer("PHP", "libmemcached", php, Keys.ASCII, PHP),
    Peer("PHP", "libmemcached", php, session_ids, PHP_SESSIONS),
]
