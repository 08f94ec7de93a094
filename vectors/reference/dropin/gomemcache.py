"""gomemcache."""

import zlib

from ..servers import Servers


class Gomemcache(Servers):
    name = "gomemcache"

    def hash(self, key: bytes) -> int:
        return zlib.crc32(key[:256])
