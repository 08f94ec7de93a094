"""Jump and its relatives."""

from ..case import Keys, Peer
from ..drivers import go, java
from ..sets import SHARD_COUNTS, documented

PEERS = [
    Peer("guava", "guava", java, Keys.BYTES, documented("guava") + SHARD_COUNTS),
    Peer("hash4j", "jumpback", java, Keys.BYTES, SHARD_COUNTS),
    Peer("go-jump", "jump", go, Keys.BYTES, SHARD_COUNTS),
]
