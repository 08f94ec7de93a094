"""Kafka's producers."""

import struct
from dataclasses import replace
from random import Random

from ..case import Case, Keys, Peer, Place, fresh_keys
from ..drivers import go, java, node
from ..librdkafka import confluent_kafka
from ..sets import SHARD_COUNTS, counts, documented, set_up
from ..typed import of_each_type, with_typed_keys

# The libraries that take a list of the partitions cannot be given 2^31-1.
LISTED = counts(1, 12, 1000)
TWELVE = counts(12)
TYPED = of_each_type(TWELVE)
SHORTS = of_each_type(TWELVE, ["int16"])
INTEGER_FORMATS = {"int32": ">i", "int64": ">q"}


def serializing(place: Place) -> Place:
    """These producers take bytes, so their users write an integer as Java's serializers do."""

    def place_bytes(case: Case, keys: list[bytes]) -> list[int]:
        layout = INTEGER_FORMATS.get(case.topology.get("key_type", ""))
        return place(case, [struct.pack(layout, int(key)) for key in keys] if layout else keys)

    return place_bytes


def without_the_empty_key(cases: list[Case]) -> list[Case]:
    """librdkafka's default gives that key a random partition."""

    def keys(random: Random) -> list[bytes]:
        return [key for key in fresh_keys(TWELVE[0], Keys.BYTES, random) if key]

    return [replace(case, keys=case.keys or keys) for case in cases]


def manual(algorithm: str) -> list[Case]:
    return with_typed_keys(documented(algorithm))


CASES: dict[tuple[str, str], list[Case]] = {
    ("kafka-clients", "kafka"): manual("kafka") + SHARD_COUNTS + TYPED + SHORTS,
    ("confluent-kafka", "librdkafka"): [
        *without_the_empty_key(manual("librdkafka") + LISTED + TYPED),
        *set_up("consistent", TWELVE),
        *set_up("fnv1a", LISTED, hash="fnv1a"),
        *set_up("fnv1a_random", TWELVE, hash="fnv1a"),
    ],
    ("confluent-kafka", "kafka"): set_up("murmur2", TWELVE) + set_up("murmur2_random", TWELVE),
    ("Sarama", "sarama"): [
        *set_up("NewHashPartitioner", SHARD_COUNTS + TYPED),
        *set_up("NewReferenceHashPartitioner", SHARD_COUNTS, reference=True),
    ],
    ("Sarama", "librdkafka"): set_up("NewConsistentCRCHashPartitioner", counts(12, 2**31 - 1)),
    ("Sarama", "kafka"): set_up("NewMurmur2Partitioner", TWELVE),
    ("kafka-go", "sarama"): [
        *set_up("Hash", LISTED),
        *set_up("ReferenceHash", LISTED, reference=True),
    ],
    ("kafka-go", "librdkafka"): set_up("CRC32Balancer", TWELVE),
    ("kafka-go", "kafka"): set_up("Murmur2Balancer", TWELVE),
    ("KafkaJS", "kafkajs-legacy"): LISTED + TYPED,
    ("KafkaJS", "kafka"): TWELVE,
}
CLIENTS = {
    "kafka-clients": java,
    "confluent-kafka": serializing(confluent_kafka),
    "Sarama": serializing(go),
    "kafka-go": go,
    "KafkaJS": serializing(node("kafkajs.js")),
}

PEERS = [
    Peer(f"{client} as {algorithm}", algorithm, CLIENTS[client], Keys.BYTES, cases)
    for (client, algorithm), cases in CASES.items()
]
