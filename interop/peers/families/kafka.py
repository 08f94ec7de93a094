"""Kafka's producers."""

from ..case import Keys, Peer
from ..drivers import java
from ..sets import SHARD_COUNTS, documented

PEERS = [
    Peer("kafka", "kafka", java("Kafka"), Keys.BYTES, documented("kafka") + SHARD_COUNTS),
]
