"""python-memcached."""

from collections.abc import Iterator

from ..hashes import crc15
from ..servers import Servers


class PythonMemcached(Servers):
    name = "python-memcached"
    takes_weight_0 = takes_down = True

    def hash(self, key: bytes) -> int:
        return crc15(key)

    def order(self, h: int) -> Iterator[int]:
        hashes = [h]
        for number in range(9):
            hashes.append(crc15(b"%d%d" % (hashes[-1], number)))
        return self.then_the_rest(map(self.slot_owner, hashes))
