"""twemproxy."""

from ..ketama import MirroredRing
from ..options import Choice


class Twemproxy(MirroredRing):
    name = "twemproxy"
    fields = MirroredRing.fields | {"hash_tags"}
    options = {"hash": Choice(("fnv1a_64", "md5"))}

    def label(self, name: str) -> str:
        label = name.removesuffix(":11211")
        if label == name and name.startswith("/"):
            label += ":"
        if len(label.encode()) > 255:
            self.refuse_name("255")
        return label

    def rank(self, shard: int) -> object:
        label = self.label(self.topology.nodes[shard].name).encode()
        return len(label), label

    def hash(self, key: bytes) -> int:
        return super().hash(key) if key else 0
