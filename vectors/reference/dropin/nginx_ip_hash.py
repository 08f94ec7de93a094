"""nginx's ip_hash."""

from collections.abc import Iterable
from ipaddress import ip_address

from ..columns import wrong_type
from ..model import Placement, Topology
from ..refusal import refuse


class NginxIpHash(Placement):
    name = "nginx-ip-hash"
    fields = frozenset({"nodes", "weight", "zone", "down"})
    loses_any_node = True
    hash_bits = None

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        if any(node.weight % 1 or not node.weight for node in topology.nodes):
            refuse("weight")
        weights = enumerate(int(node.weight) for node in topology.nodes)
        self.slots = [shard for shard, weight in weights for _ in range(weight)]

    def hashed(self, key: bytes) -> bytes:
        try:
            octets = ip_address(key.decode().replace("%", " ")).packed
        except ValueError:
            raise wrong_type("IP address") from None
        return octets[:3] if len(octets) == 4 else octets

    def value(self, key: bytes) -> bytes:
        return str(ip_address(key.decode())).encode()

    def order_of_key(self, key: bytes) -> Iterable[int]:
        h, count, tries = 89, self.topology.shard_count, []
        for _ in range(21):
            for octet in key:
                h = (h * 113 + octet) % 6271
            tries.append(self.slots[h % len(self.slots)])
        return tries + [(tries[-1] + step) % count for step in range(count)]
