"""The memcached clients and rings of Java and Node."""

from ..case import Keys, Peer
from ..drivers import java, node
from ..sets import (
    ANY_NAMES,
    EJECTED,
    KETAMA,
    KETAMA_WEIGHTS,
    MANY,
    ZERO_WEIGHT,
    documented,
    having,
    nodes,
    spelt,
    weighed,
)

spymemcached = java("Spymemcached")

SPYMEMCACHED = [
    *KETAMA,
    MANY,
    spelt(
        "host names and IPv6",
        {
            "localhost/127.0.0.1:11211": "localhost:11211",
            "[0:0:0:0:0:0:0:1]:11211": "[::1]:11211",
            "127.0.0.1:11211": "127.0.0.1:11211",
        },
    ),
    *having([*KETAMA, *KETAMA_WEIGHTS, ZERO_WEIGHT], weighted=True),
]

NODE_HASHRING = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    ANY_NAMES,
    MANY,
    EJECTED,
    nodes("fractional weights", weighed(0.1, 0.2, 0.3, 2.5, 0.7)),
]

PEERS = [
    Peer(
        "spymemcached",
        "spymemcached",
        spymemcached,
        Keys.TEXT,
        documented("spymemcached", addresses={"localhost/127.0.0.1:11211": "localhost:11211"})
        + SPYMEMCACHED,
    ),
    Peer(
        "node-hashring",
        "node-hashring",
        node("hashring.js"),
        Keys.TEXT,
        documented("node-hashring") + NODE_HASHRING,
    ),
]
