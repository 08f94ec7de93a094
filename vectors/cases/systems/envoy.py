"""Envoy's RING_HASH and MAGLEV."""

from typing import Any

from xxhash import xxh64_intdigest as xxh64

from ..builder import Vectors
from ..dropin import add_named, around, servers, weighed
from ..dropin_refusals import PAIR, named
from ..functions import EDGE_HASHES

RING, MAGLEV = "envoy-ring", "envoy-maglev"


def add_ring(vectors: Vectors) -> None:
    add_named(vectors, {"algorithm": RING})
    defaults = {"hash": "xx_hash", "minimum_ring_size": 1024, "maximum_ring_size": 2**23}
    case = vectors.router("defaults written out", named(RING, servers(3), **defaults))
    case.shard_of_hash([*EDGE_HASHES, *around(xxh64(f"{PAIR[0]}_0".encode()))])

    # The points at which each node's run may end show how the running sum was rounded.
    for count in (7, 9, 11, 49):
        each = -(-1024 // count)
        ends = [f"{name}_{i}" for name in servers(count)[-7:] for i in (each - 1, each)]
        case = vectors.router("rounding of point counts", named(RING, servers(count)))
        case.shard_of_hash([xxh64(end.encode()) for end in ends])

    # Five times 0.6 rounds to over 3, which gives a fourth point.
    tiny = named(RING, servers(5), minimum_ring_size=1, maximum_ring_size=3)
    case = vectors.router("a node with no point is not live", tiny)
    case.shard("mixed").replicas("few", 4).assign("mixed", 1).change("without_nodes", PAIR)
    vectors.refuse("a node with no point", "replica_shards", topology=tiny, key="a", count=5)

    names = ["é" * length + "x" * (length % 2) for length in range(1, 10)]
    murmur = named(RING, names, hash="murmur_hash_2", minimum_ring_size=128)
    vectors.router("murmur_hash_2 on labels of every length", murmur).shard("many").explain("one")


def add_maglev(vectors: Vectors) -> None:
    add_named(vectors, {"algorithm": MAGLEV, "table_size": 1009})
    case = vectors.router("defaults written out", named(MAGLEV, servers(3), table_size=65537))
    case.shard_of_hash([*EDGE_HASHES, 65536, 65537])
    for note, nodes, size in (
        ("the smallest table", servers(1), 2),
        ("turns go by the names' bytes", ["b", "é", "a10", "B", "a9"], 23),
        ("turns by weight, with rounding", weighed(3, 1, 7, 10, 6, 3), 211),
        ("the greatest weights", weighed(2**31 - 4, 1, 2), 11),
    ):
        case = vectors.router(note, named(MAGLEV, nodes, table_size=size))
        case.shard_of_hash(range(size)).explain("one")

    tiny = named(MAGLEV, servers(5)[::-1], table_size=3)
    case = vectors.router("a node with no slot is not live", tiny)
    case.shard("few").replicas("few", 3).assign("mixed", 1)
    vectors.refuse("a node with no slot", "replica_shards", topology=tiny, key="a", count=4)


def add_refusals(vectors: Vectors) -> None:
    wrong: list[tuple[str, dict[str, Any]]] = [
        ("an empty ring", named(RING, minimum_ring_size=0)),
        ("a ring too large", named(RING, maximum_ring_size=2**23 + 1)),
        ("a size as text", named(RING, minimum_ring_size="1024")),
        ("a minimum over the maximum", named(RING, maximum_ring_size=1023)),
        ("an unknown hash", named(RING, hash="md5")),
        ("a table", named(RING, table_size=65537)),
        ("a size that is not prime", named(MAGLEV, table_size=65536)),
        ("a prime's square", named(MAGLEV, table_size=257**2)),
        ("a table of 1", named(MAGLEV, table_size=1)),
        ("a table too large", named(MAGLEV, table_size=5_000_077)),
        ("a fraction of a slot", named(MAGLEV, table_size=7.5)),
        ("a ring", named(MAGLEV, minimum_ring_size=1024)),
    ]
    for algorithm in (RING, MAGLEV):
        wrong += [
            ("a count", {"algorithm": algorithm, "shards": 2}),
            ("down", named(algorithm, down=PAIR[:1])),
            ("hash tags", named(algorithm, hash_tags=True)),
            ("points", named(algorithm, points=160)),
            ("a weight of 0", named(algorithm, weighed(1, 0))),
            ("a fractional weight", named(algorithm, weighed(1, 1.5))),
            ("weights that overflow", named(algorithm, weighed(2**31 - 1, 1))),
        ]
    for note, topology in wrong:
        vectors.refuse(f"{topology['algorithm']}: {note}", "from_json", topology=topology)


def add(vectors: Vectors) -> None:
    vectors.recorded(RING)
    vectors.recorded(MAGLEV)
    add_ring(vectors)
    add_maglev(vectors)
    add_refusals(vectors)
