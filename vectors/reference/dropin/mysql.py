"""PARTITION BY HASH and LINEAR HASH, in MySQL and MariaDB."""

from collections.abc import Iterable

from ..columns import integer_bits
from ..modulo import Unordered
from ..options import Choice
from ..refusal import refuse


class Clause(Choice):
    def read(self, name: str, value: object) -> str:
        if isinstance(value, str) and value.lower().endswith("key"):
            refuse(name, "KEY")
        return super().read(name, value)


class Mysql(Unordered):
    name = "mysql"
    options = {"method": Clause(("hash", "linear_hash"))}
    max_shards = 8192

    def hashed(self, key: bytes) -> bytes:
        return integer_bits(key)

    def hash(self, key: bytes) -> int:
        return int.from_bytes(key, "big")

    def order(self, h: int) -> Iterable[int]:
        count = self.topology.shard_count
        if self.topology.options["method"] == "hash":
            return [min(h, 2**64 - h) % count]
        power = 2 ** (count - 1).bit_length()
        return [h % power if h % power < count else h % (power // 2)]
