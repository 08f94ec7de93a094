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


def with_ids(*ids: object) -> list[object]:
    return [{"name": f"s{at}"} | ({} if n is None else {"id": n}) for at, n in enumerate(ids)]


def add_hash_types(vectors: Vectors) -> None:
    vectors.recorded("haproxy-options")
    keys = vectors.keys("some-pages", ["é", b"\xff\0", *(f"/{n}/page" for n in range(10))])
    numbers = vectors.keys("own-hashes", [0, 7, -1, 2**32 + 5, *(3**n for n in range(19, 30))])
    addresses = vectors.keys("client-addresses", ADDRESSES)
    lines: list[tuple[dict[str, str], str]] = [
        *(({"hash": name}, keys) for name in ("sdbm", "djb2", "wt6", "crc32")),
        ({}, keys),
        ({"hash": "none"}, numbers),
        ({"balance": "source"}, addresses),
    ]
    for distribution in ("map-based", "consistent"):
        pool = named("haproxy", weighed(2, 1, 4), distribution=distribution)
        for line, its_keys in lines:
            for ending in ({"avalanche": True}, {} if "hash" in line else {"avalanche": False}):
                vectors.router("each hash-type", pool | line | ending).shard(its_keys)
    source = named("haproxy", distribution="consistent", balance="source")
    for line in ({}, {"hash": "djb2"}):
        case = vectors.router("source calls no function", source | line).shard(addresses)
        case.explain(vectors.keys("two-addresses", ADDRESSES[3:5]))
    vectors.refuse("not an address", "node", topology=source, key="user:1")
    vectors.refuse("not a number", "node", topology=named("haproxy", hash="none"), key="a")
    refuse_each(vectors, [("an unknown hash", named("haproxy", hash="md5"))])


def add_ids(vectors: Vectors) -> None:
    # The last server has the points of the one with the id 2.
    servers = with_ids(3, None, None, 2, 2**31 - 1, None, 2**20 + 2)
    for twice in (False, True):
        ring = named("haproxy", servers, distribution="consistent", hash_ids_twice=twice)
        case = vectors.router("ids", ring).shard("not-empty").replicas("some-pages", 7)
        case.change("without_nodes", ["s3"], "not-empty")
        vectors.checksum(ring, 1_000)
    wrong = [
        ("an id of 0", named("haproxy", with_ids(0), distribution="consistent")),
        ("an id past 31 bits", named("haproxy", with_ids(2**31), distribution="consistent")),
        ("an id as text", named("haproxy", with_ids("7"), distribution="consistent")),
        ("an id twice", named("haproxy", with_ids(4, 4), distribution="consistent")),
        ("an id in a map", named("haproxy", with_ids(4))),
        ("an id", named("nginx", with_ids(4))),
        ("a ring's option in a map", named("haproxy", hash_ids_twice=True)),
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
    add_hash_types(vectors)
    add_ids(vectors)
    add_ip_hash(vectors)
