"""Placements of the drop-in algorithms: those recorded from each system, and its quirks."""

from typing import Any

from reference.hashes import md5_words

from .builder import Vectors
from .routers import nodes_with

RINGS = ["libmemcached", "twemproxy", "spymemcached", "node-hashring", "uhashring", "nginx"]
NUMBERED = ["kafka", "guava"]
KETAMA_MODES: list[dict[str, Any]] = [
    {"algorithm": "libmemcached"},
    {"algorithm": "twemproxy"},
    {"algorithm": "twemproxy", "hash": "md5"},
    {"algorithm": "spymemcached"},
    {"algorithm": "spymemcached", "weighted": True},
    {"algorithm": "node-hashring"},
    {"algorithm": "uhashring", "hash": "ketama"},
]
MODES_WITH_DOWN: list[dict[str, Any]] = [
    {"algorithm": "libmemcached", "weighted": False},
    {"algorithm": "libmemcached", "weighted": False, "hash": "md5"},
    {"algorithm": "uhashring"},
    {"algorithm": "nginx"},
    {"algorithm": "pymemcache"},
]
REDIS: dict[str, Any] = {"algorithm": "redis-cluster", "shards": 16384}
LAST_32_BIT_HASH = 2**32 - 1


def local(*ports: int) -> list[str]:
    return [f"127.0.0.1:{port}" for port in ports]


def servers(count: int) -> list[str]:
    return local(*range(21001, 21001 + count))


def weighed(*weights: float) -> list[dict[str, Any]]:
    return nodes_with("weight", **dict(zip(servers(len(weights)), weights, strict=True)))


def around(*points: int) -> list[int]:
    return [point + step for point in points for step in (-1, 0, 1)]


def add_named(vectors: Vectors, mode: dict[str, Any]) -> None:
    zoned = [{"name": name, "zone": f"zone-{at % 2}"} for at, name in enumerate(servers(6))]
    case = vectors.router("replicas, loads and changes", mode | {"nodes": zoned})
    case.shard("mixed").shard("binary").replicas("few", 6).assign("mixed", 1).explain("explained")
    case.change("with_nodes", local(11211)).change("without_nodes", local(21001, 21004))
    case.change("with_down", [], "few")
    vectors.checksum(mode | {"nodes": servers(5)}, 5_000)


def add_down(vectors: Vectors, mode: dict[str, Any]) -> None:
    case = vectors.router("down", mode | {"nodes": servers(5), "down": local(21004, 21001)})
    case.shard("mixed").replicas("few", 3).change("with_down", [1, 2, 3, 4])
    case.change("without_nodes", local(21001))


def add_ketama(vectors: Vectors, mode: dict[str, Any]) -> None:
    for nodes in (local(9621, 23218, 21001), local(23218, 9621, 21001)):
        case = vectors.router("a shared point, and the ring's ends", mode | {"nodes": nodes})
        case.shard_of_hash([*around(164075158), 0, LAST_32_BIT_HASH])
        case.change("without_nodes", nodes[:1], "few")

    # A node has the points of its 40th digest only if its count was not rounded down.
    for count in (7, 25):
        points = [md5_words(f"{name}-39".encode())[0] for name in servers(7)]
        case = vectors.router("rounding of point counts", mode | {"nodes": servers(count)})
        case.shard_of_hash(around(*points)).change("without_nodes", local(21002))

    if mode != {"algorithm": "spymemcached"}:
        topology = mode | {"nodes": weighed(1, 500, 500)}
        case = vectors.router("a node too light for a point is not live", topology)
        case.replicas("few", 2).assign("mixed", 1).explain("one")


def add_quirks(vectors: Vectors) -> None:
    sockets = ["/run/a.sock:0", "/run/b.sock:11211"]
    java = ["cache/192.0.2.1:11211", "[0:0:0:0:0:0:0:1]:11211", "fe80:0:0:0:0:0:0:a%eth0:1"]
    quirks: list[tuple[str, str, list[Any], dict[str, object]]] = [
        ("libmemcached", "each form of name", ["cache", "::1:11211", "[::1]:1", *sockets], {}),
        ("libmemcached", "plain ketama with weights", weighed(1, 2, 3), {"hash": "one_at_a_time"}),
        ("libmemcached", "defaults written out", servers(3), {"weighted": True, "hash": "md5"}),
        ("libmemcached", "its own hash", servers(3), {"weighted": False, "hash": "one_at_a_time"}),
        ("twemproxy", "each form of name", ["é", "c:11211:11211", "::1:1", "/run/a.sock"], {}),
        ("twemproxy", "defaults written out", servers(3), {"hash": "fnv1a_64", "hash_tags": False}),
        ("spymemcached", "host names and IPv6", java, {"weighted": False}),
        ("spymemcached", "a weight of 0 counts as a node", weighed(2, 0, 1), {"weighted": True}),
        ("node-hashring", "fractional weights", weighed(0.1, 0.2, 0.3, 2.5), {}),
        ("uhashring", "a weight of 0", weighed(2, 0, 1), {"hash": "md5"}),
        ("uhashring", "a weight of 0 counts as a node", weighed(2, 0, 1), {"hash": "ketama"}),
        ("nginx", "each form of name", ["a", "[::1]", "[::1]:80", "UNIX:/a:1", "éééé:1"], {}),
        ("pymemcache", "each form of name", ["::1:11211", "/run/a.sock", "unix:11211"], {}),
    ]
    for algorithm, note, nodes, options in quirks:
        vectors.router(note, {"algorithm": algorithm, "nodes": nodes, **options}).shard("many")

    for key_hash in ("fnv1a_64", "md5"):
        topology = {"algorithm": "twemproxy", "nodes": servers(9), "hash": key_hash}
        case = vectors.router("hash tags and the empty key", topology | {"hash_tags": True})
        case.shard("tagged").shard("few").explain(vectors.keys("the-empty-key", [""]))

    labels = vectors.keys("point-labels", [f"{servers(1)[0]}-{number}" for number in range(8)])
    case = vectors.router(
        "keys that hash to points", {"algorithm": "uhashring", "nodes": servers(4)}
    )
    case.shard(labels)

    nodes = local(25385, 25456, 21001, 21002, 21003)
    for down in ([], nodes[:1]):
        topology = {"algorithm": "nginx", "nodes": nodes, "down": down}
        case = vectors.router("a shared point stays with the first listed", topology)
        case.shard_of_hash([*around(3888086988), 0, LAST_32_BIT_HASH])


def add_unordered(vectors: Vectors) -> None:
    case = vectors.router("hash tags are always on", REDIS | {"hash_tags": True})
    case.shard("tagged").shard_of_hash([0, 16383, 16384, 65535]).explain("explained")
    case.replicas("few", 1).change("with_shards", 16384, "few").change("with_down", [], "few")
    vectors.checksum(REDIS, 20_000)

    for algorithm in NUMBERED:
        case = vectors.router("a count", {"algorithm": algorithm, "shards": 12, "down": []})
        case.shard("lengths").shard_of_hash([0, 2**31 - 1, 2**31, 2**31 + 5, LAST_32_BIT_HASH])
        case.explain("explained").replicas("few", 1).change("with_shards", 2**31 - 1)
        case = vectors.router("names", {"algorithm": algorithm, "nodes": ["c", "a", "b"]})
        case.shard("mixed").change("with_nodes", ["d"]).change("without_nodes", ["b"])
        vectors.checksum({"algorithm": algorithm, "shards": 1000}, 20_000)


def add(vectors: Vectors) -> None:
    for algorithm in [*RINGS, "pymemcache", "redis-cluster", *NUMBERED]:
        vectors.recorded(algorithm)
    for mode in KETAMA_MODES + MODES_WITH_DOWN:
        add_named(vectors, mode)
    for mode in KETAMA_MODES:
        add_ketama(vectors, mode)
    for mode in MODES_WITH_DOWN:
        add_down(vectors, mode)
    vectors.recorded("perl-memcached-fast")
    add_quirks(vectors)
    add_unordered(vectors)
