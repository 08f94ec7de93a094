"""libmemcached, and the clients that are built on it."""

from ..case import Keys, Peer
from ..drivers import BUILT, driver
from ..sets import (
    A_SOCKET,
    B_SOCKET,
    DEFAULT_PORT,
    DOWN,
    EJECTED,
    KETAMA,
    KETAMA_WEIGHTS,
    MANY,
    WEIGHTS,
    documented,
    having,
    nodes,
    spelt,
)

libmemcached = driver(str(BUILT / "libmemcached"))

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
    *having([WEIGHTS], hash="one_at_a_time"),
]

PEERS = [
    Peer(
        "libmemcached",
        "libmemcached",
        libmemcached,
        Keys.BYTES,
        documented("libmemcached") + LIBMEMCACHED,
    ),
]
