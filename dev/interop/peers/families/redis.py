"""Redis Cluster, go-redis's Ring and ShardedJedis."""

from dataclasses import replace
from random import Random

from ..case import Case, Keys, Peer
from ..drivers import go, java
from ..processes import running
from ..sets import ANY_NAMES, DOWN, SEVEN, WEIGHTS, ZERO_WEIGHT, documented, having, nodes
from ..stores import redis_integers
from ..typed import distinct


def redis_cluster(case: Case, keys: list[bytes]) -> list[int]:
    address, bus = "127.0.0.1:21001", "127.0.0.1:21002"
    options = "--bind 127.0.0.1 --port 21001 --cluster-enabled yes --cluster-port 21002"
    with running(["redis-server", *options.split(), "--save", ""], [address, bus]):
        return redis_integers(address, [b"CLUSTER", b"KEYSLOT"], keys)


def go_redis(case: Case, keys: list[bytes]) -> list[int]:
    """The driver is given the shards' names, and makes up addresses that it never connects to."""
    names = [server.name for server in case.servers]
    return go(replace(case, topology={**case.topology, "nodes": names}), keys)


def tags_and_line_ends(random: Random) -> list[bytes]:
    return distinct(
        lambda: "".join(random.choices("{}\n\r\x85\u2028\u2029éabcdefgh01234567", k=16))
    )


JEDIS = [
    WEIGHTS,
    ZERO_WEIGHT,
    *having([ANY_NAMES, WEIGHTS], shard_names="since_2.10"),
    *having([SEVEN], hash="md5"),
    *having([replace(SEVEN, keys=tags_and_line_ends)], hash_tags=True),
]
REDIS_CLUSTER = [Case("text with many hash tags", {"shards": 16384}, keys=Keys.WORDS)]
GO_REDIS = [nodes("100 shards", (f"shard{number}" for number in range(100))), ANY_NAMES, DOWN]

PEERS = [
    Peer("Jedis", "jedis", java, Keys.BYTES, documented("jedis") + JEDIS),
    Peer("go-redis", "go-redis", go_redis, Keys.BYTES, documented("go-redis") + GO_REDIS),
    Peer(
        "redis-cluster",
        "redis-cluster",
        redis_cluster,
        Keys.BYTES,
        documented("redis-cluster") + REDIS_CLUSTER,
    ),
]
