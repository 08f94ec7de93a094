"""Cassandra, OpenSearch and Flink, whose routing classes run with no server."""

from dataclasses import replace
from random import Random

from ..case import Case, Peer
from ..drivers import java
from ..sets import counts, documented, having, nodes
from ..typed import RARER_TYPES, TYPED_KEYS, cells, key_types, of_each_type, texts, with_typed_keys


def cassandra(case: Case, keys: list[bytes]) -> list[int]:
    listed = case.topology["nodes"]
    setup = (
        "tokens=" + ";".join(",".join(node["tokens"]) for node in listed),
        "racks=" + ";".join(node.get("zone", "") for node in listed),
        "columns=" + ",".join(key_types(case)),
    )
    joined = ["\0".join(cells(case, key)).encode() for key in keys]
    return java(replace(case, setup=case.setup + setup), joined)


def ring(note: str, tokens: int, racks: str) -> Case:
    """A node for each letter of `racks`, in which `-` is no rack."""
    random = Random(note)
    listed = [
        {
            "name": f"192.0.2.{100 + number}",
            "tokens": [str(random.randrange(-(2**63) + 1, 2**63)) for _ in range(tokens)],
            **({} if rack == "-" else {"zone": rack}),
        }
        for number, rack in enumerate(racks)
    ]
    return nodes(note, listed)


RINGS = [
    ring("no racks", 16, "-----"),
    ring("one rack", 256, "aaaaa"),
    ring("two uneven racks", 16, "aaaaabb"),
    ring("three racks", 16, "abcabcabcabc"),
]
CASSANDRA = [
    *with_typed_keys(documented("cassandra")),
    *RINGS,
    *of_each_type(RINGS[:1]),
    *of_each_type(RINGS[:1], [["int64", "text"], ["text", "uuid", "int32", "text"], RARER_TYPES]),
]
OPENSEARCH = [
    *documented("elasticsearch"),
    *counts(1, 2, 12, 512, 513, 1024),
    *having(counts(5), routing_shards=5),
    *having(counts(6), routing_shards=30),
]
FLINK = [
    *with_typed_keys(documented("flink")),
    *counts(1, 12, 85, 86, 1000, 32768),
    *of_each_type(counts(12), TYPED_KEYS),
    *having(counts(7), max_parallelism=720),
    *having(counts(200), max_parallelism=200),
]

PEERS = [
    Peer("Cassandra", "cassandra", cassandra, texts, CASSANDRA),
    Peer("OpenSearch", "elasticsearch", java, texts, OPENSEARCH),
    Peer("Flink", "flink", java, texts, FLINK),
]
