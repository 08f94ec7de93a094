"""Sharding as people write it, with the standard libraries of Python, Java and Go."""

import hashlib
import zlib

from ..case import Case, Keys, Peer
from ..drivers import go, java
from ..sets import counts, documented, each_hash
from ..typed import TYPED_KEYS, of_each_type

SIZES = counts(12, 1000, 2**31 - 1)


def python(case: Case, keys: list[bytes]) -> list[int]:
    def number(key: bytes) -> int:
        match case.topology.get("hash", "number"):
            case "number":
                return int(key)
            case "crc32":
                return zlib.crc32(key)
            case digest:
                return int(hashlib.new(digest, key).hexdigest(), 16)

    return [number(key) % case.topology["shards"] for key in keys]


HASHED = documented("modulo") + each_hash(["crc32", "md5", "sha1", "sha256"], SIZES)
JAVA = each_hash(["java", "java_abs", "java_masked"], SIZES)
JAVA += each_hash(["java"], of_each_type(counts(12)))
# With java_abs, Java itself gives the least and the greatest Long a negative shard.
JAVA += each_hash(["java_masked"], of_each_type(counts(12), ["int64"]))

PEERS = [
    Peer("id % n", "modulo", python, TYPED_KEYS["int64"], SIZES),
    Peer("hashlib", "modulo", python, Keys.BYTES, HASHED),
    Peer("hashCode", "modulo", java, Keys.TEXT, JAVA),
    Peer("hash/fnv", "modulo", go, Keys.BYTES, each_hash(["fnv1a_32"], SIZES)),
]
