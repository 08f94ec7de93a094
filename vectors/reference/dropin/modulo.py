"""Hand-written sharding."""

import hashlib
import re
import zlib
from collections.abc import Iterable

from ..columns import TYPES, java_hash_code, read_column, signed32, typed_hash_code, wrong_type
from ..hashes import fnv1a
from ..model import Topology
from ..modulo import Unordered
from ..options import Choice
from ..refusal import refuse

DIGESTS = ("md5", "sha1", "sha256")
HASHES = ("number", "crc32", "fnv1a_32", "java", "java_abs", "java_masked", *DIGESTS, "prometheus")


class Modulo(Unordered):
    name = "modulo"
    options = {"hash": Choice(HASHES), "key_type": Choice(TYPES)}

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.kind: str = topology.options["hash"]
        self.hash_bits = None if self.kind in ("number", *DIGESTS) else 32
        self.key_type: str = topology.options["key_type"]
        if self.key_type != "text" and not self.kind.startswith("java"):
            refuse("key_type", "java")
        if self.kind == "prometheus":
            self.hash_bits = 64

    def hashed(self, key: bytes) -> bytes:
        if self.key_type != "text":
            value = read_column(key, self.key_type)
            return typed_hash_code(self.key_type, value).to_bytes(4, "little")
        if self.kind.startswith("java"):
            read_column(key, "text")
        if self.kind != "number":
            return key
        if not re.fullmatch(rb"0|-?[1-9][0-9]*", key) or not -(2**63) <= int(key) < 2**64:
            raise wrong_type("integer")
        return int(key).to_bytes(16, "big", signed=True)

    def hash(self, key: bytes) -> int:
        if self.key_type != "text":
            return int.from_bytes(key, "little")
        if self.kind == "number":
            return int.from_bytes(key, "big", signed=True)
        if self.kind in DIGESTS:
            return int(hashlib.new(self.kind, key).hexdigest(), 16)
        if self.kind == "prometheus":
            return int(hashlib.md5(key).hexdigest()[16:], 16)
        if self.kind == "fnv1a_32":
            return fnv1a(key, 0x811C9DC5, 0x01000193)
        return zlib.crc32(key) if self.kind == "crc32" else java_hash_code(key.decode())

    def order(self, h: int) -> Iterable[int]:
        java = {"java": signed32(h), "java_abs": abs(signed32(h)), "java_masked": h % 2**31}
        return super().order(java.get(self.kind, h))
