"""Redis Cluster, and go-redis's Ring."""

from dataclasses import replace

from ..case import Case, Keys, Peer
from ..drivers import go
from ..processes import running
from ..sets import ANY_NAMES, DOWN, documented, nodes
from ..stores import redis_integers


def redis_cluster(case: Case, keys: list[bytes]) -> list[int]:
    address, bus = "127.0.0.1:21001", "127.0.0.1:21002"
    options = "--bind 127.0.0.1 --port 21001 --cluster-enabled yes --cluster-port 21002"
    with running(["redis-server", *options.split(), "--save", ""], [address, bus]):
        return redis_integers(address, [b"CLUSTER", b"KEYSLOT"], keys)


def go_redis(case: Case, keys: list[bytes]) -> list[int]:
    """The driver is given the shards' names, and makes up addresses that it never connects to."""
    names = [server.name for server in case.servers]
    return go(replace(case, topology={**case.topology, "nodes": names}), keys)


REDIS_CLUSTER = [Case("text with many hash tags", {"shards": 16384}, keys=Keys.WORDS)]
GO_REDIS = [nodes("100 shards", (f"shard{number}" for number in range(100))), ANY_NAMES, DOWN]

PEERS = [
    Peer("go-redis", "go-redis", go_redis, Keys.BYTES, documented("go-redis") + GO_REDIS),
    Peer(
        "redis-cluster",
        "redis-cluster",
        redis_cluster,
        Keys.BYTES,
        documented("redis-cluster") + REDIS_CLUSTER,
    ),
]
