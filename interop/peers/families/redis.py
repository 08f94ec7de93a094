"""Redis Cluster, and go-redis's Ring."""

from ..case import Case, Keys, Peer
from ..drivers import go
from ..processes import running
from ..sets import ANY_NAMES, DOWN, MANY, documented, nodes
from ..stores import redis_integers


def redis_cluster(case: Case, keys: list[bytes]) -> list[int]:
    address, bus = "127.0.0.1:21001", "127.0.0.1:21002"
    options = "--bind 127.0.0.1 --port 21001 --cluster-enabled yes --cluster-port 21002"
    with running(["redis-server", *options.split(), "--save", ""], [address, bus]):
        return redis_integers(address, [b"CLUSTER", b"KEYSLOT"], keys)


REDIS_CLUSTER = [Case("text with many hash tags", {"shards": 16384}, keys=Keys.WORDS)]
GO_REDIS = [nodes("one shard", ["only"]), ANY_NAMES, MANY, DOWN]

PEERS = [
    Peer("go-redis", "go-redis", go, Keys.BYTES, documented("go-redis") + GO_REDIS),
    Peer(
        "redis-cluster",
        "redis-cluster",
        redis_cluster,
        Keys.BYTES,
        documented("redis-cluster") + REDIS_CLUSTER,
    ),
]
