"""The memcached clients and rings of Java, Node, Go and Ruby."""

from random import Random

from ..case import ALPHABETS, KEY_COUNT, Failure, Keys, Peer, fresh_keys
from ..drivers import SOURCES, driver, go, java, node
from ..sets import (
    A_SOCKET,
    ANY_NAMES,
    DEFAULT_PORT,
    DOWN,
    EJECTED,
    HEAVY_DOWN,
    KETAMA,
    KETAMA_WEIGHTS,
    MANY,
    SEVEN,
    WEIGHTS,
    ZERO_WEIGHT,
    documented,
    each_hash,
    equal,
    having,
    local,
    nodes,
    set_up,
    spelt,
    weighed,
)
from ..stores import connected, stored

spymemcached = java
npm_memcached = stored(node("memcached.js"))
dalli = connected(driver("ruby", str(SOURCES / "ruby/dalli.rb"), has_servers=True))


def words_without_dollars(random: Random) -> list[bytes]:
    """npm's memcached garbles a command whose key has `$&`, `$'` or the like."""
    return [key.replace(b"$", b"(dollar)") for key in fresh_keys(SEVEN, Keys.WORDS, random)]


def long_keys(random: Random) -> list[bytes]:
    """Around the lengths at which Dalli and gomemcache cut a key."""
    texts = (
        random.choices(random.choice(ALPHABETS), k=random.randint(240, 260))
        for _ in range(KEY_COUNT)
    )
    return ["".join(text).encode() for text in texts]


LONG_KEYS = nodes("long keys", equal(7), keys=long_keys)
JAVA_HASHES = ["ketama", "crc", "fnv1_32", "fnv1a_32", "fnv1_64", "fnv1a_64"]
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
    *having([DEFAULT_PORT, SEVEN, MANY, DOWN], distribution="modula"),
    *having([DEFAULT_PORT, SEVEN, MANY], hash="native"),
    *each_hash(JAVA_HASHES[1:], [SEVEN]),
    *having([WEIGHTS], weighted=True, hash="fnv1a_64"),
    *each_hash(JAVA_HASHES, [SEVEN], distribution="modula"),
]

NODE_HASHRING = [
    *KETAMA,
    *KETAMA_WEIGHTS,
    ANY_NAMES,
    MANY,
    EJECTED,
    nodes("fractional weights", weighed(0.1, 0.2, 0.3, 2.5, 0.7)),
]

WITHOUT_11211 = spelt(
    "the default port",
    {
        "127.0.0.1": "127.0.0.1:11211",
        "127.0.0.1:21001": "127.0.0.1:21001",
        "localhost:21002": "localhost:21002",
    },
)
NPM_MEMCACHED = [
    WITHOUT_11211,
    SEVEN,
    WEIGHTS,
    *set_up("namespace=app:", [WITHOUT_11211], add_prefix="app:"),
]

GOMEMCACHE = [
    DEFAULT_PORT,
    MANY,
    WEIGHTS,
    LONG_KEYS,
    nodes("IPv6 and sockets", ["[::1]:21001", A_SOCKET, "127.0.0.1:21001"]),
]

DALLI = [
    *KETAMA[:3],
    nodes("a shared point", local(21228, 21287, 21001)),
    nodes("a shared point, in the other order", local(21287, 21228, 21001)),
    nodes(
        "the owner of a shared point is down", local(21287, 21228) + equal(3), failure=Failure.DOWN
    ),
    *KETAMA_WEIGHTS,
    ZERO_WEIGHT,
    HEAVY_DOWN,
    LONG_KEYS,
    spelt(
        "a missing port, IPv6 and sockets",
        {"localhost": "localhost:11211", "[::1]:21001": "[::1]:21001", A_SOCKET: A_SOCKET},
    ),
    *set_up("namespace=app", [DEFAULT_PORT, LONG_KEYS], add_prefix="app:"),
]

PEERS = [
    Peer("npm-memcached", "node-hashring", npm_memcached, words_without_dollars, NPM_MEMCACHED),
    Peer("gomemcache", "gomemcache", go, Keys.BYTES, documented("gomemcache") + GOMEMCACHE),
    Peer("dalli", "dalli", dalli, Keys.WORDS, documented("dalli") + DALLI),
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
