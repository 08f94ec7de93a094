"""spymemcached."""

import re

from ..ketama import MirroredRing
from ..options import Flag

JAVA_ADDRESS = re.compile(
    r"([^/]+/)?(O(\.O){3}|G(:G){7}(%[^]:/]+)?|\[G(:G){7}(%[^]:/]+)?\]):[1-9][0-9]*".replace(
        "O", "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])"
    ).replace("G", "(0|[1-9a-f][0-9a-f]{0,3})")
)


class Spymemcached(MirroredRing):
    name = "spymemcached"
    options = {"weighted": Flag(False)}
    takes_weight_0 = True

    def label(self, name: str) -> str:
        if not JAVA_ADDRESS.fullmatch(name) or int(name.rpartition(":")[2]) > 65535:
            self.refuse_name(name, "HOST/IP:PORT")
        return name

    def rank(self, shard: int) -> object:
        return -shard

    def digests(self, weight: float) -> int:
        return super().digests(weight) if self.topology.options["weighted"] else 40
