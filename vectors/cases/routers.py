"""Placements: each native algorithm with each option and change."""

from typing import Any

from xxhash import xxh64_intdigest as xxh64

from .builder import Vectors
from .functions import EDGE_HASHES

NUMBERED = ["jump", "jumpback", "permutation"]
NAMED = ["ring", "rendezvous"]


def names(count: int) -> list[str]:
    return [f"node-{number}" for number in range(count)]


def nodes_with(field: str, **values: object) -> list[dict[str, Any]]:
    return [
        {"name": name} if value is None else {"name": name, field: value}
        for name, value in values.items()
    ]


def add_counts(vectors: Vectors, algorithm: str) -> None:
    base = {"algorithm": algorithm}
    case = vectors.router("a count", base | {"shards": 50})
    case.shard("mixed").shard_of_hash(EDGE_HASHES).explain("explained")
    case.replicas("mixed", 3).replicas("few", 50).assign("many", 1.25).assign("many", 1)
    case.change("with_shards", 51).change("with_shards", 1).change("with_down", [49, 0, 25])

    case = vectors.router("a count, some down", base | {"shards": 10, "down": [9, 0, 4]})
    case.shard("many").replicas("few", 7).assign("many", 1.1)
    case.change("with_shards", 11).change("with_shards", 9).change("with_shards", 4)
    case.change("with_down", []).change("with_down", [1])

    down = [shard for shard in range(300) if shard not in (0, 150, 298)]
    case = vectors.router("nearly all down", base | {"shards": 300, "down": down})
    case.shard("many").replicas("few", 3).assign("mixed", 1).change("with_shards", 301)

    most = 65535 if algorithm == "permutation" else 2**31 - 1
    own = vectors.router("the most shards", base | {"shards": most}).shard("few").router
    down = sorted({own.shard(key) for key in vectors.key_lists["few"]})
    case = vectors.router("each key's own shard is down", base | {"shards": most, "down": down})
    case.shard("few").replicas("explained", 4).assign("explained", 1)


def add_names(vectors: Vectors, algorithm: str) -> None:
    base = {"algorithm": algorithm}
    case = vectors.router("one node", base | {"nodes": ["only"]})
    case.shard("few").replicas("one", 1).assign("one", 1).assign("empty", 1).explain("one")

    for listed in (["a", "b", "c"], ["c", "a", "b"]):
        case = vectors.router("three nodes, in two orders", base | {"nodes": listed})
        case.shard("mixed").shard("empty").shard_of_hash(EDGE_HASHES).replicas("few", 3)
        case.change("with_nodes", ["d", "B"]).change("without_nodes", listed[-1:])
    case.change("with_nodes", []).change("without_nodes", []).change("without_nodes", ["b", "a"])
    case.change("with_down", [0]).change("with_down", ["a", "c"]).explain("explained")
    case.assign("repeated", 1).assign("many", 1).assign("many", 1.01).assign("mixed", 1e9)

    case = vectors.router(
        "50 nodes, some down", base | {"nodes": names(50), "down": ["node-49", 3]}
    )
    case.shard("many").replicas("mixed", 5).replicas("few", 48).assign("many", 1.25)
    case.change("without_nodes", ["node-49"]).change("with_nodes", ["added"])
    case.change("with_down", names(50)[:-2]).change("with_down", names(50)[1:])

    zoned = nodes_with("zone", a="x", b="x", c="x", d="x", e="y", f="y", g="z", h=None, i=None)
    case = vectors.router("uneven zones, and nodes with none", base | {"nodes": zoned})
    for count in (1, 2, 5, 6, 9):
        case.replicas("few", count)
    case.change("with_nodes", nodes_with("zone", j="w")).explain("one")
    case = vectors.router("a whole zone is down", base | {"nodes": zoned[:7], "down": ["g", "a"]})
    case.replicas("mixed", 3).replicas("few", 5)

    for hash_tags in (True, False):
        case = vectors.router("hash tags", base | {"nodes": names(9), "hash_tags": hash_tags})
        case.shard("tagged").replicas("tagged", 2).assign("tagged", 1).explain("explained")
        case.change("with_down", ["node-1"], "tagged")


def add_weights(vectors: Vectors, algorithm: str) -> None:
    base = {"algorithm": algorithm}
    nodes = nodes_with("weight", a=1, b=2.5, c=0, d=0.1, e=7, f=1e-9)
    case = vectors.router("weights", base | {"nodes": nodes})
    case.shard("many").replicas("few", 5).assign("many", 1).assign("many", 1.25).explain("one")
    case.change("with_down", ["e", "c"]).change("with_down", ["a", "b", "d", "e"])
    case.change("without_nodes", ["a", "c"]).change("with_nodes", nodes_with("weight", A=3, z=0))

    case = vectors.router("equal weights", base | {"nodes": nodes_with("weight", a=3, b=3, c=3)})
    case.shard("mixed").change("with_nodes", ["d"])

    nodes = [
        {"name": name, "weight": 1 + number % 4 / 2, "zone": f"zone-{number % 3}"}
        for number, name in enumerate(names(21))
    ]
    everything = {"nodes": nodes, "hash_tags": True, "down": ["node-3", "node-11"]}
    case = vectors.router("every option at once", base | everything)
    case.shard("many").shard("tagged").replicas("mixed", 4).assign("many", 1.1)


def add_extreme_weights(vectors: Vectors) -> None:
    for note, nodes in {
        "weights whose quotients and sum would overflow": nodes_with(
            "weight", a=1.7976931348623157e308, b=1e308, c=9e307
        ),
        "weights whose quotients would underflow": nodes_with(
            "weight", a=5e-324, b=1e-323, c=1.5e-323
        ),
        "huge and tiny weights together": nodes_with(
            "weight", a=1e300, b=2e300, c=1, d=1e-300, e=3e-300
        ),
        "weights one bit apart": nodes_with("weight", a=1, b=1 + 2**-52, c=1 - 2**-53),
    }.items():
        case = vectors.router(note, {"nodes": nodes})
        case.shard("mixed").replicas("few", len(nodes)).assign("mixed", 1)
        case.change("with_down", ["a", "b"])
    case = vectors.router("scores of 0", {"nodes": nodes_with("weight", a=1e9, b=1, c=2)})
    case.shard_of_hash([xxh64(name) for name in (b"a", b"b", b"c")])


def add_ring_points(vectors: Vectors) -> None:
    ring = {"algorithm": "ring"}
    nodes = nodes_with("tokens", A=[15], B=[45], C=[90])
    hashes = [10, 30, 55, 70, 85, 95, 15, 16, 90, 0, 2**64 - 1]
    vectors.router("tokens", ring | {"nodes": nodes}).shard_of_hash(hashes, "ABCCCAABCAA")
    case = vectors.router("a token added", ring | {"nodes": nodes + nodes_with("tokens", D=[60])})
    case.shard_of_hash(hashes, "ABDCCAABCAA").replicas("one", 4).assign("mixed", 1)

    nodes = nodes_with("tokens", a=["0"], b=[2**64 - 1], c=[2**53 + 1, str(2**63)], d=[2**53])
    case = vectors.router("tokens at the ends, and past 2^53", ring | {"nodes": nodes})
    case.shard_of_hash([0, 1, 2**53, 2**53 + 1, 2**63, 2**63 + 1, -1], "addccbb").shard("mixed")

    shared = str(2**63)
    nodes = nodes_with("tokens", b=[shared], a=[shared], c=[str(2**62), str(3 * 2**62)])
    case = vectors.router("a shared point", ring | {"nodes": nodes})
    case.shard_of_hash([2**63 - 1, 2**63, 2**63 + 1], "aac").shard("mixed").replicas("few", 3)
    case.change("without_nodes", ["a"]).change("without_nodes", ["b"]).change("with_down", ["a"])
    for name in ("A", "aa", "z"):
        case.change("with_nodes", [{"name": name, "tokens": [shared]}])

    point = xxh64(b"b", 0)
    nodes = [{"name": "b"}, *nodes_with("tokens", a=[point], c=[point])]
    case = vectors.router("tokens on a hashed point", ring | {"nodes": nodes, "points": 1})
    case.shard_of_hash([point - 1, point, point + 1], "aaa").replicas("one", 3)
    case.change("without_nodes", ["a"], "few").change("without_nodes", ["a", "b"], "few")

    tokens = {name: [str(2**60 + 3 * i + at) for i in range(40)] for at, name in enumerate("abc")}
    case = vectors.router("clustered tokens", ring | {"nodes": nodes_with("tokens", **tokens)})
    case.shard_of_hash([2**60 + step for step in range(-1, 130, 5)])

    # Each node's last point and its first missing one show how its count was rounded.
    nodes = nodes_with("weight", a=0.25, b=0.35, c=0.249999, d=1e-300, e=0.15, f=None)
    case = vectors.router("rounding of point counts", ring | {"nodes": nodes, "points": 10})
    case.shard_of_hash([xxh64(b"%c" % name, seed) for name in b"abcde" for seed in range(5)])
    for points in (1, 160, 4096):
        case = vectors.router(f"{points} points", ring | {"nodes": names(5), "points": points})
        case.shard("mixed").replicas("few", 5).change("with_nodes", ["added"])


def add(vectors: Vectors) -> None:
    vectors.recorded("jumpback")
    vectors.recorded("permutation")
    for algorithm in NUMBERED:
        add_counts(vectors, algorithm)
    for algorithm in NUMBERED + NAMED:
        add_names(vectors, algorithm)
    for algorithm in NAMED:
        add_weights(vectors, algorithm)
    add_extreme_weights(vectors)
    add_ring_points(vectors)

    case = vectors.router("awkward keys through a router", {"nodes": names(7)})
    for keys in ("text", "binary", "integers", "lengths", "straddling", "wide", "latin-1"):
        case.shard(keys)
    case = vectors.router("hash tags, explained", {"shards": 1024, "hash_tags": True})
    case.explain("tagged")
    for shards, count in ((2**24, 33), (2**24 + 1, 32)):
        vectors.router("replicas at their limit", {"shards": shards}).replicas("one", count)
    # 1.1 * 200 * 0.1 is a little over 22 in doubles.
    vectors.router("a capacity that is whole", {"shards": 10}).assign("many", 1.1)
