"""HAProxy, and nginx's `ip_hash`."""

from ..builder import Vectors
from ..dropin import LAST_32_BIT_HASH, weighed
from ..dropin_refusals import named, refuse_each

ADDRESSES = ["192.0.2.1", "192.0.2.254", "198.51.100.7", "0.0.0.0", "::1", "2001:DB8:0::1"]
ADDRESSES += ["::ffff:192.0.2.1", *(f"10.{number}.{number * 7}.1" for number in range(20))]


def add_haproxy(vectors: Vectors) -> None:
    vectors.recorded("haproxy")
    keys = vectors.keys("not-empty", ["a", "é", b"\xff\0", *(f"/page/{n}" for n in range(30))])
    for distribution in ("map-based", "consistent"):
        topology = named("haproxy", weighed(2, 0, 6, 4), distribution=distribution)
        case = vectors.router("weights", topology).shard(keys).shard_of_hash([0, LAST_32_BIT_HASH])
        case.explain(vectors.keys("one-page", ["/a"])).change("with_nodes", ["new"], keys)
        vectors.checksum(topology, 2_000)
    case = vectors.router(
        "down", named("haproxy", list("abcde"), distribution="consistent", down=[1])
    )
    case.shard(keys).replicas(keys, 3).assign(keys, 1)

    vectors.refuse("the empty key", "node", topology=named("haproxy"), key="")
    vectors.refuse(
        "no second choice", "replica_shards", topology=named("haproxy"), key="a", count=2
    )
    wrong = [
        ("a weight over 256", named("haproxy", weighed(1, 257))),
        ("down in a map", named("haproxy", down=[0])),
    ]
    refuse_each(vectors, wrong)


def add_ip_hash(vectors: Vectors) -> None:
    vectors.recorded("nginx-ip-hash")
    keys = vectors.keys("client-addresses", ADDRESSES)
    for down in ([], [0, 3]):
        case = vectors.router("addresses", named("nginx-ip-hash", weighed(3, 1, 2, 5), down=down))
        case.shard(keys).replicas(keys, 2).explain(vectors.keys("two-addresses", ADDRESSES[3:5]))
    for key in ("user:1", "192.0.2.1:80", "[::1]", "192.0.2.01", "fe80::1%eth0"):
        vectors.refuse("not an address", "node", topology=named("nginx-ip-hash"), key=key)


def add(vectors: Vectors) -> None:
    add_haproxy(vectors)
    add_ip_hash(vectors)
