"""The Kafka producers' partitioners, and Iceberg's buckets: one numbered shard for a typed key."""

from typing import Any

from ..builder import Vectors
from ..dropin import LAST_32_BIT_HASH, weighed
from ..dropin_refusals import named
from .databases import KEYS, SPELLINGS, UUID, WIDER_KEYS

KAFKA_TYPES = ("int16", "int32", "int64", "uuid")
ICEBERG_TYPES = ("int32", "int64", "uuid", "date", "timestamp")
WRONG_KEYS: list[tuple[str, object]] = [
    ("int32", 2**31),
    ("int32", "2024-01-31"),
    ("int64", "007"),
    ("int64", b"\0\0\0\0\0\0\0\x7b"),
    ("uuid", UUID[:-1] + "g"),
]
MODES: list[dict[str, Any]] = [
    {"algorithm": "librdkafka"},
    {"algorithm": "librdkafka", "hash": "fnv1a"},
    {"algorithm": "sarama"},
    {"algorithm": "sarama", "reference": True},
    {"algorithm": "kafkajs-legacy"},
    {"algorithm": "iceberg"},
]
ALGORITHMS = ["librdkafka", "sarama", "kafkajs-legacy", "iceberg"]


def add_routers(vectors: Vectors) -> None:
    for name in ("kafka-typed", *ALGORITHMS):
        vectors.recorded(name)
    for mode in MODES:
        case = vectors.router("a count", mode | {"shards": 12})
        case.shard("lengths").shard_of_hash([0, 2**31 - 1, 2**31, 2**31 + 5, LAST_32_BIT_HASH])
        case.explain("explained").replicas("few", 1).change("with_shards", 2**31 - 1)
        case = vectors.router("names", mode | {"nodes": ["c", "a", "b"]}).shard("binary")
        case.change("with_nodes", ["d"], "few").change("without_nodes", ["b"], "few")
        vectors.checksum(mode | {"shards": 1000}, 10_000)
    for defaults in (
        {"algorithm": "kafka", "key_type": "bytes"},
        {"algorithm": "librdkafka", "hash": "crc32"},
        {"algorithm": "sarama", "reference": False},
    ):
        vectors.router("defaults written out", defaults | {"shards": 12}).shard("few")


def add_key_types(vectors: Vectors) -> None:
    for algorithm in ("kafka", *ALGORITHMS):
        for key_type in ICEBERG_TYPES if algorithm == "iceberg" else KAFKA_TYPES:
            topology = {"algorithm": algorithm, "shards": 1_000_003, "key_type": key_type}
            case = vectors.router(f"{key_type} keys", topology)
            for name, lists in [("values", KEYS), ("wider", WIDER_KEYS), ("spellings", SPELLINGS)]:
                if key_type in lists:
                    case.shard(vectors.keys(f"{key_type}-{name}", lists[key_type]))
            if algorithm in ("kafka", "iceberg"):
                explained = vectors.keys(f"{key_type}-explained", KEYS[key_type][:2])
                case.explain(explained).change("with_shards", 12, explained)
    steps = {"key_type": "int64", "reference": True, "strip_prefix": "key:", "add_prefix": "-"}
    topology = {"algorithm": "sarama", "shards": 1000, **steps}
    case = vectors.router("prefixes come before the type", topology)
    case.explain(vectors.keys("typed-prefixed", ["key:5", 5]))


def add_refusals(vectors: Vectors) -> None:
    wrong = [
        ("an unknown hash", named("librdkafka", hash="murmur2")),
        ("a hash", named("sarama", hash="fnv1a")),
        ("reference as text", named("sarama", reference="true")),
        ("reference", named("kafka", reference=True)),
        ("an unknown key_type", named("kafka", key_type="long")),
        ("an unknown key_type", named("iceberg", key_type="decimal")),
        ("an int16", named("iceberg", key_type="int16")),
        ("a date", named("kafka", key_type="date")),
        ("key_type as a number", named("iceberg", key_type=64)),
        ("a key_type", named("guava", key_type="int64")),
        ("a key_type", named("jump", key_type="bytes")),
    ]
    for algorithm in ALGORITHMS:
        wrong.append(("down", named(algorithm, down=[0])))
        wrong.append(("hash tags", named(algorithm, hash_tags=True)))
        wrong.append(("a weight", named(algorithm, weighed(1, 2))))
        pair = named(algorithm)
        vectors.refuse("no second choice", "replica_shards", topology=pair, key="a", count=2)
        vectors.refuse("wider than its own hash", "shard_of_hash", topology=pair, hash=2**32)
    for algorithm in ("kafka", "iceberg"):
        for key_type, key in WRONG_KEYS:
            typed = named(algorithm, key_type=key_type)
            vectors.refuse("not of its type", "node", topology=typed, key=key)
    for note, topology in wrong:
        vectors.refuse(f"{topology['algorithm']}: {note}", "from_json", topology=topology)


def add(vectors: Vectors) -> None:
    add_routers(vectors)
    add_key_types(vectors)
    add_refusals(vectors)
