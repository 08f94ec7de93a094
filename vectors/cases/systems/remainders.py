"""Prometheus's `hashmod`, and ClickHouse sharded by an integer alone."""

from ..builder import Vectors
from ..dropin import weighed
from ..dropin_refusals import named, refuse_each


def add_prometheus(vectors: Vectors) -> None:
    vectors.recorded("prometheus")
    topology = {"algorithm": "modulo", "shards": 1000, "hash": "prometheus"}
    case = vectors.router("hashmod", topology).shard("binary").shard_of_hash([0, 2**64 - 1])
    case.explain(vectors.keys("one-target", ["node-1:9100"]))
    vectors.checksum(topology, 2_000)


def add_clickhouse(vectors: Vectors) -> None:
    vectors.recorded("clickhouse-number")
    topology = named("clickhouse", weighed(2, 0, 5), hash="number")
    unsigned = vectors.keys("unsigned-ids", [0, 1, 2, 2**32, 2**63, 2**64 - 1])
    vectors.router("an unsigned id alone", topology).shard(unsigned).explain(unsigned)
    signed = vectors.keys("signed-ids", [0, 9, -1, -2, -6, -(2**15)])
    for key_type in ("int16", "int32", "int64"):
        case = vectors.router("a signed id alone", topology | {"key_type": key_type})
        case.shard(signed).explain(signed)
    for key in (-1, "user:1"):
        vectors.refuse("not an unsigned id", "node", topology=topology, key=key)
    refuse_each(vectors, [("a uuid alone", topology | {"key_type": "uuid"})])


def add(vectors: Vectors) -> None:
    add_prometheus(vectors)
    add_clickhouse(vectors)
