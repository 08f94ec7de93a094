"""What a drop-in algorithm refuses because its system has no such thing."""

from typing import Any

from .builder import Vectors
from .dropin import KETAMA_MODES, NUMBERED, REDIS, RINGS, servers, weighed

PAIR = servers(2)


def named(algorithm: str, nodes: object = PAIR, **options: object) -> dict[str, Any]:
    return {"algorithm": algorithm, "nodes": nodes, **options}


def refuse_each(vectors: Vectors, wrong: list[tuple[str, dict[str, Any]]]) -> None:
    for note, topology in wrong:
        vectors.refuse(f"{topology['algorithm']}: {note}", "from_json", topology=topology)


def add_topologies(vectors: Vectors) -> None:
    wrong: list[tuple[str, dict[str, Any]]] = [
        ("1,000 slots", REDIS | {"shards": 1000}),
        ("hash tags turned off", REDIS | {"hash_tags": False}),
        ("names for slots", named("redis-cluster")),
        ("a slot that is down", REDIS | {"down": [1]}),
        ("a weight of 0, which it reads as 1", named("libmemcached", weighed(1, 0))),
        ("a weight of 0, which it reads as 1", named("node-hashring", weighed(1, 0))),
        ("a weight of 0", named("twemproxy", weighed(1, 0))),
        ("a weight of 0", named("nginx", weighed(1, 0))),
        ("no weight at all", named("uhashring", weighed(0, 0), hash="ketama")),
        ("a weight that would be ignored", named("spymemcached", weighed(1, 2))),
        ("a weight that would be ignored", named("libmemcached", weighed(1, 2), weighted=False)),
        ("a weight", named("pymemcache", weighed(1, 2))),
        ("weights that overflow", named("twemproxy", weighed(2**31 - 1, 1))),
        ("weights that overflow", named("node-hashring", weighed(1e308, 1e308))),
        ("too many points", named("nginx", weighed(1, 419_430))),
        ("too many points", named("uhashring", weighed(1, 419_430))),
        ("tokens", named("nginx", [{"name": "a", "tokens": [1]}])),
        ("points with modula", named("nginx", distribution="modula", points=150)),
        ("weighted", named("nginx", weighted=True)),
        ("a hash", named("node-hashring", hash="md5")),
        ("an unknown hash", named("uhashring", hash="sha1")),
        ("one server twice", named("libmemcached", ["cache", "cache:11211"])),
        ("one server twice", named("nginx", ["unix:/a", "UNIX:/a"])),
        ("a socket with no port", named("libmemcached", ["/run/a.sock"])),
        ("a name that it would cut short", named("twemproxy", ["a" * 256])),
        ("brackets, which it drops", named("pymemcache", ["[::1]:11211"])),
        ("unix:, which it drops", named("pymemcache", ["unix:/run/a.sock"])),
    ]
    for name in ("cache:11211", "192.0.2.1", "/192.0.2.1:1", "192.0.2.01:1", "[::1]:11211"):
        wrong.append(("not as Java prints it", named("spymemcached", [name])))
    for algorithm in [*RINGS, "pymemcache"]:
        wrong.append(("a count", {"algorithm": algorithm, "shards": 2}))
        if algorithm != "nginx":
            wrong.append(("points", named(algorithm, points=160)))
        if algorithm != "twemproxy":
            wrong.append(("hash tags", named(algorithm, hash_tags=True)))
    for algorithm in ("libmemcached", "twemproxy", "uhashring", "nginx"):
        wrong.append(("a fractional weight", named(algorithm, weighed(1, 1.5))))
    wrong.append(("a fractional weight", named("spymemcached", weighed(1, 1.5), weighted=True)))
    for mode in KETAMA_MODES:
        wrong.append(("down", mode | {"nodes": PAIR, "down": PAIR[:1]}))
    for algorithm in NUMBERED:
        wrong.append(("down", named(algorithm, down=[0])))
        wrong.append(("hash tags", named(algorithm, hash_tags=True)))
        wrong.append(("a weight", named(algorithm, weighed(1, 2))))
        wrong.append(("a zone", named(algorithm, [{"name": "a", "zone": "z"}])))
    refuse_each(vectors, wrong)


def add_calls(vectors: Vectors) -> None:
    for topology in (named("pymemcache"), named("uhashring")):
        vectors.refuse("no hash of 64 bits", "shard_of_hash", topology=topology, hash=1)
    for topology, wide in ((named("nginx"), 2**32), (named("kafka"), -1), (REDIS, 2**16)):
        vectors.refuse("wider than its own hash", "shard_of_hash", topology=topology, hash=wide)
    for topology in (REDIS, *map(named, NUMBERED)):
        vectors.refuse("no second choice", "replica_shards", topology=topology, key="a", count=2)
        vectors.refuse("no second choice", "assign", topology=topology, keys=["a"], max_load=1.25)

    light = named("libmemcached", weighed(1, 500, 500))
    vectors.refuse("a node with no point", "replica_shards", topology=light, key="a", count=3)
    vectors.refuse("another slot count", "with_shards", topology=REDIS, argument=16385)
    vectors.refuse("down", "with_down", topology=named("twemproxy"), argument=PAIR[:1])
    vectors.refuse("a host name", "with_nodes", topology=named("spymemcached"), argument=["a:1"])
    vectors.refuse("not the last node", "without_nodes", topology=named("guava"), argument=PAIR[:1])


def add(vectors: Vectors) -> None:
    add_topologies(vectors)
    add_calls(vectors)
