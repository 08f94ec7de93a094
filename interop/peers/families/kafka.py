"""Kafka's producers."""

import struct
from dataclasses import replace
from random import Random

from ..case import Case, Keys, Peer, Place, fresh_keys
from ..drivers import go, java, node
from ..librdkafka import confluent_kafka
from ..sets import SHARD_COUNTS, counts, documented, having
from ..typed import of_each_type, with_typed_keys

# The libraries that take a list of the partitions cannot be given 2^31-1.
LISTED = counts(1, 12, 1000)
TWELVE = counts(12)
TYPED = of_each_type(TWELVE)
INTEGER_FORMATS = {"int32": ">i", "int64": ">q"}


def serializing(place: Place) -> Place:
    """These producers take bytes, so their users write an integer as Java's serializers do."""

    def place_bytes(case: Case, keys: list[bytes]) -> list[int]:
        layout = INTEGER_FORMATS.get(case.topology.get("key_type", ""))
        return place(case, [struct.pack(layout, int(key)) for key in keys] if layout else keys)

    return place_bytes


def not_empty(random: Random) -> list[bytes]:
    """librdkafka's default gives the empty key a random partition."""
    return [key for key in fresh_keys(TWELVE[0], Keys.BYTES, random) if key]


def using(partitioner: str, cases: list[Case]) -> list[Case]:
    return [
        replace(c, note=f"{partitioner}, {c.note}", setup=(partitioner,), keys=c.keys or Keys.BYTES)
        for c in cases
    ]


def manual(algorithm: str) -> list[Case]:
    return with_typed_keys(documented(algorithm))


FNV1A = having(LISTED, hash="fnv1a")
CASES: dict[tuple[str, str], list[Case]] = {
    ("kafka-clients", "kafka"): manual("kafka") + SHARD_COUNTS + TYPED,
    ("confluent-kafka", "librdkafka"): [
        *manual("librdkafka"),
        *LISTED,
        *TYPED,
        *using("consistent", TWELVE),
        *using("fnv1a", FNV1A),
        *using("fnv1a_random", FNV1A[1:2]),
    ],
    ("confluent-kafka", "kafka"): using("murmur2", TWELVE) + using("murmur2_random", TWELVE),
    ("Sarama", "sarama"): [
        *using("NewHashPartitioner", manual("sarama") + SHARD_COUNTS + TYPED),
        *using("NewReferenceHashPartitioner", having(SHARD_COUNTS, reference=True)),
    ],
    ("Sarama", "librdkafka"): using("NewConsistentCRCHashPartitioner", counts(12, 2**31 - 1)),
    ("Sarama", "kafka"): using("NewMurmur2Partitioner", TWELVE),
    ("kafka-go", "sarama"): [
        *using("Hash", LISTED),
        *using("ReferenceHash", having(LISTED, reference=True)),
    ],
    ("kafka-go", "librdkafka"): using("CRC32Balancer", TWELVE),
    ("kafka-go", "kafka"): using("Murmur2Balancer", TWELVE),
    ("KafkaJS", "kafkajs-legacy"): manual("kafkajs-legacy") + LISTED + TYPED,
    ("KafkaJS", "kafka"): TWELVE,
}
CLIENTS = {
    "kafka-clients": java("Kafka"),
    "confluent-kafka": serializing(confluent_kafka),
    "Sarama": serializing(go),
    "kafka-go": go,
    "KafkaJS": serializing(node("kafkajs.js")),
}

PEERS = [
    Peer(
        f"{client} as {algorithm}",
        algorithm,
        CLIENTS[client],
        not_empty if client == "confluent-kafka" else Keys.BYTES,
        cases,
    )
    for (client, algorithm), cases in CASES.items()
]
