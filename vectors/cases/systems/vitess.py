"""Vitess's vindexes, and shards that are named for their ranges."""

import json

from ..builder import RECORDED, Vectors, agree
from ..dropin import around
from ..dropin_refusals import named, refuse_each

UNEVEN = ["c0-", "-40", "4080-C0", "40-4080"]
HALVES = named("vitess", ["-80", "80-"])


def add_keyspace_ids(vectors: Vectors) -> None:
    """`explain` gives a key's whole keyspace id, as its hash."""
    record = json.loads((RECORDED / "vitess.json").read_text(encoding="utf-8"))
    for vindex, ids in record["keyspace_ids"].items():
        topology = named("vitess", UNEVEN, vindex=vindex)
        case = vectors.router("keyspace ids", topology, source=" ".join(record["source"]))
        found = {key: f"{int(str(case.router.explain(key)['hash'])):016x}" for key in ids}
        agree(found, ids, vindex)
        keys = vectors.keys(f"vitess-{vindex}", list(ids))
        case.shard(keys).explain(keys)


def add(vectors: Vectors) -> None:
    add_keyspace_ids(vectors)
    case = vectors.router("a start is in its shard, and an end is not", named("vitess", UNEVEN))
    case.shard_of_hash([0, *around(0x40 << 56, 0x4080 << 48, 0xC0 << 56), 2**64 - 1])
    case.shard("mixed").shard("binary").replicas("few", 1)
    narrow = ["00-0000000000000001", "0000000000000001-ffffffffffffffff", "ffffffffffffffff-"]
    case = vectors.router("ranges of one id", named("vitess", narrow))
    case.shard_of_hash([0, 1, 2**64 - 2, 2**64 - 1])
    for name in ("-", "0"):
        vectors.router("unsharded", named("vitess", [name])).shard("few")
    vectors.checksum(named("vitess", UNEVEN), 5_000)

    vectors.refuse("vitess: not an integer", "node", topology=HALVES | {"vindex": "hash"}, key="a")
    vectors.refuse("vitess: a shard more", "with_nodes", topology=HALVES, argument=["80-c0"])
    vectors.refuse("vitess: a shard fewer", "without_nodes", topology=HALVES, argument=["-80"])
    vectors.refuse("vitess: replicas", "replica_shards", topology=HALVES, key="a", count=2)
    gaps = [["-80", "90-"], ["10-80", "80-"], ["-80", "80-c0"]]
    overlaps = [["-80", "70-"], ["-80", "80-", "8000-"], ["-", "40-80"]]
    names = ["a", "-8", "-+8", "-80-", "80-80", "-" + "0" * 17 + "1"]
    refuse_each(
        vectors,
        [
            *(("a gap", named("vitess", nodes)) for nodes in gaps),
            *(("an overlap", named("vitess", nodes)) for nodes in overlaps),
            *(("not a range", named("vitess", [name])) for name in names),
            ("a count", {"algorithm": "vitess", "shards": 2}),
            ("down", HALVES | {"down": ["-80"]}),
        ],
    )
