"""Redis Cluster's slots."""

from binascii import crc_hqx

from ..model import Topology
from ..modulo import Unordered
from ..refusal import Refusal


class RedisCluster(Unordered):
    name = "redis-cluster"
    fields = frozenset({"shards", "hash_tags"})
    default_hash_tags = True
    hash_bits = 16

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        if topology.shard_count != 16384:
            raise Refusal("invalid_shard_count", "shards", self.name, 16384)
        if not topology.hash_tags:
            raise Refusal("invalid_topology", "hash_tags", self.name)

    def hash(self, key: bytes) -> int:
        return crc_hqx(key, 0)
