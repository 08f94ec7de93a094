"""Apache Iceberg's bucket transform."""

from collections.abc import Iterable

import mmh3

from ..modulo import Unordered
from ..typed import KEY_TYPE, integer_of, uuid_of


class Iceberg(Unordered):
    name = "iceberg"
    options = {"key_type": KEY_TYPE}
    hash_bits = 32

    def hashed(self, key: bytes) -> bytes:
        key_type = self.topology.options["key_type"]
        number = integer_of(key, key_type)
        if number is None:
            return uuid_of(key, key_type) or key
        return number.to_bytes(8, "little", signed=True)

    def hash(self, key: bytes) -> int:
        return mmh3.mmh3_32_uintdigest(key)

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF)
