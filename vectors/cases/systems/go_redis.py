"""go-redis's Ring."""

from xxhash import xxh64_intdigest as xxh64

from ..builder import Vectors
from ..dropin import add_named, weighed
from ..dropin_refusals import named
from ..functions import EDGE_HASHES

NAMES = ["shard3", "shard1", "é", "shard2", "{a}"]


def add(vectors: Vectors) -> None:
    vectors.recorded("go-redis")
    add_named(vectors, {"algorithm": "go-redis"})
    case = vectors.router("hash tags are always on", named("go-redis", NAMES, hash_tags=True))
    case.shard("tagged").shard_of_hash([*EDGE_HASHES, *(xxh64(name.encode()) for name in NAMES)])
    case = vectors.router("down", named("go-redis", NAMES, down=["shard2", "shard3"]))
    case.shard("mixed").replicas("few", 3).change("with_down", [1, 2, 3, 4])
    case.change("without_nodes", ["shard2"])

    for note, topology in {
        "a count": {"algorithm": "go-redis", "shards": 2},
        "hash tags turned off": named("go-redis", hash_tags=False),
        "a weight": named("go-redis", weighed(1, 2)),
        "points": named("go-redis", points=100),
    }.items():
        vectors.refuse(f"go-redis: {note}", "from_json", topology=topology)
