"""Apache Iceberg's bucket transform."""

from collections.abc import Iterable

import mmh3

from ..columns import column_bytes, in_units, read_column
from ..modulo import Unordered
from ..options import Choice


class Iceberg(Unordered):
    name = "iceberg"
    options = {"key_type": Choice(("bytes", "int32", "int64", "uuid", "date", "timestamp"))}
    hash_bits = 32

    def hashed(self, key: bytes) -> bytes:
        key_type = self.topology.options["key_type"]
        if key_type == "bytes":
            return key
        return column_bytes("int64", in_units(key_type, read_column(key, key_type), 1000), "little")

    def hash(self, key: bytes) -> int:
        return mmh3.mmh3_32_uintdigest(key)

    def order(self, h: int) -> Iterable[int]:
        return super().order(h & 0x7FFFFFFF)
