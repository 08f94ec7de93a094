"""The Kafka producers' partitioners, and Iceberg's buckets: one numbered shard for a typed key."""

from typing import Any

from ..builder import Vectors
from ..dropin import LAST_32_BIT_HASH, weighed
from ..dropin_refusals import named

UUID = "f79c3e09-677c-4bbd-a479-3f349cb785e7"
TYPED = [
    *[0, 1, -1, 123, "123", b"123", 2**31 - 1, 2**31, -(2**31), -(2**31) - 1],
    *[2**63 - 1, 2**63, -(2**63), str(-(2**63) - 1), "9" * 40],
    *["", "-", "-0", "+1", "007", "-01", " 1", "1\n", "1.0", "1e3", "1_0", "٣", b"\0\0\0\x7b"],
    *[UUID, UUID.upper(), UUID.replace("-", ""), UUID[:-1], UUID + "0", UUID[:-1] + "g"],
    *[
        f"{{{UUID}}}",
        "+" + UUID[1:],
        UUID.replace("9-6", "-96"),
        "00000000-0000-0000-0000-" + "0" * 12,
    ],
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
    keys = vectors.keys("typed", TYPED)
    explained = vectors.keys("typed-explained", [123, -2, 2**31, UUID])
    for algorithm in ("kafka", *ALGORITHMS):
        for key_type in ("int32", "int64", "uuid"):
            topology = {"algorithm": algorithm, "shards": 1_000_003, "key_type": key_type}
            case = vectors.router("only a value's own text is typed", topology).shard(keys)
            if algorithm in ("kafka", "iceberg"):
                case.explain(explained).change("with_shards", 12, explained)
    steps = {"key_type": "int64", "reference": True, "strip_prefix": "key:", "add_prefix": "-"}
    topology = {"algorithm": "sarama", "shards": 1000, **steps}
    case = vectors.router("prefixes come before the type", topology)
    case.explain(vectors.keys("typed-prefixed", ["key:5", 5, "key:0"]))
    vectors.checksum(topology, 10_000)


def add_refusals(vectors: Vectors) -> None:
    wrong = [
        ("an unknown hash", named("librdkafka", hash="murmur2")),
        ("a hash", named("sarama", hash="fnv1a")),
        ("reference as text", named("sarama", reference="true")),
        ("reference", named("kafka", reference=True)),
        ("an unknown key_type", named("kafka", key_type="long")),
        ("an unknown key_type", named("iceberg", key_type="decimal")),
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
    for note, topology in wrong:
        vectors.refuse(f"{topology['algorithm']}: {note}", "from_json", topology=topology)


def add(vectors: Vectors) -> None:
    add_routers(vectors)
    add_key_types(vectors)
    add_refusals(vectors)
