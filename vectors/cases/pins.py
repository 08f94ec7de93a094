"""Pins and dedicated nodes: in routers, in tables and in clusters."""

from functools import partial
from typing import Any

from .builder import Document, Entry, Vectors, refusal_entry
from .clusters import migration
from .scripts import Script
from .table_refusals import attempt
from .tables import SMALL, add_router, rows, zoned

BIG = {"name": "big", "dedicated": True}
NODES = [BIG, "a", "b", "c"]
PINS = {"user:123": "big", "42": "big", "k6": "a", "k7": "b", "": "c", "é": "big"}
PINNED: Entry = {"nodes": NODES, "pins": PINS}
TABLE = SMALL | {
    "nodes": [BIG, *SMALL["nodes"]],
    "pins": {"user:123": ["big", "c"], "42": ["c", "a"], "user:1": ["big"], "user:2": "a"},
}
ID = "123e4567-e89b-12d3-a456-426614174000"


def add_orders(vectors: Vectors) -> None:
    for algorithm in ["jump", "jumpback", "permutation", "ring", "rendezvous"]:
        case = vectors.router("pins", PINNED | {"algorithm": algorithm})
        case.shard("few").replicas("few", 3).assign("few", 1.0).explain("explained")
        case.change("with_nodes", [BIG | {"name": "Big"}, "d"], "few")
        case.change("with_down", ["big", "b"], "few")
    vectors.router(
        "pins that fill a shard", PINNED | {"pins": dict.fromkeys("0123456", "a")}
    ).assign(vectors.keys("twelve", list(range(12))), 1.0)
    vectors.router("a pin whose node is down", PINNED | {"down": [3]}).explain("one").assign(
        "few", 1.0
    )
    idle = {"nodes": [{"name": "a", "weight": 0}, "b", "c"], "pins": {"42": "a"}}
    vectors.router("a pin to a node of weight 0", idle).shard("few").replicas("few", 2)
    unpinned = {"algorithm": "jump", "nodes": [*NODES, BIG | {"name": "big2"}], "pins": {}}
    case = vectors.router("dedicated nodes and no pin", unpinned).shard_of_hash([0, 1, 2**63])
    case.change("without_nodes", ["big", "c"], "few")
    for zone in ["x", "y", "z"]:
        nodes = [*zoned(x="abc", y="d"), BIG | {"zone": zone}]
        case = vectors.router(f"a dedicated node in zone {zone}", PINNED | {"nodes": nodes})
        case.replicas("few", 2).replicas("few", 4)
    racks = [node | {"tokens": [n << 60]} for n, node in enumerate(zoned(x="ab", y="c"))]
    cassandra = {"algorithm": "cassandra", "nodes": [*racks, BIG], "pins": {"a": "big", "b": "b"}}
    vectors.router("pins beside racks", cassandra).replicas("repeated", 3)
    kafka = PINNED | {"algorithm": "kafka"}
    vectors.router("pins with no second choice", kafka).shard("few").explain("one")


def add_spellings(vectors: Vectors) -> None:
    def case(note: str, options: Entry, pins: list[str], keys: list[object]) -> None:
        topology = {"nodes": ["a", BIG], "pins": dict.fromkeys(pins, "big")} | options
        vectors.router(note, topology).shard(vectors.keys(note, keys))

    case("pinned bytes", {}, ['"\n', "😂", "\uffff"], ['"\n', "😂", b"\xef\xbf\xbf", '"', "x"])
    case("pinned tags", {"hash_tags": True}, ["{7}:x", "42"], ["{42}:a", "b{42}", 42, 7, "42:a"])
    case("pins and strip_prefix", {"strip_prefix": "p:"}, ["p:1", "p:p:2"], [1, "p:1", 2, "p:p:2"])
    case("pins and add_prefix", {"add_prefix": "p:"}, ["1", "p:2"], [1, "p:1", 2, "p:2"])
    case("pins and one hashCode", {"algorithm": "flink"}, ["Aa"], ["Aa", "BB"])
    case("pinned addresses", {"algorithm": "nginx-ip-hash"}, ["10.0.0.1"], ["10.0.0.1", "10.0.0.2"])
    postgres = {"algorithm": "postgres"}
    case("pinned integers", postgres | {"key_type": "int64"}, ["1"], [1, "1", 2**32, -1])
    spellings = [ID, ID.upper(), ID.replace("-", ""), bytes.fromhex(ID.replace("-", ""))]
    case("pinned uuids", postgres | {"key_type": "uuid"}, [ID.upper()], [*spellings, ID[:-1] + "1"])
    case(
        "pinned columns",
        postgres | {"key_type": ["text", "timestamp"]},
        [r"a\:b:2024-01-31 10\:30+01"],
        [r"a\:b:2024-01-31T09\:30\:00Z", r"a\:b:2024-01-31T10\:30\:00Z"],
    )


def add_tables(vectors: Vectors) -> None:
    add_router(vectors, "pins in a table", TABLE)
    add_router(vectors, "a pin's first owner down", TABLE | {"down": ["big"]})
    add_router(vectors, "a pinned key's shard down", TABLE | {"down": list("abc")})

    def refuse(note: str, call: str, **given: Any) -> None:
        entry = refusal_entry(note, call, given, partial(attempt, call, *given.values()))
        vectors.sections["table_refusals"].append(entry)

    owning = TABLE | {"table": [*rows(a="0-4"), {"shards": "5", "nodes": ["big"]}]}
    refuse("a dedicated node that owns a shard", "from_json", topology=owning)
    refuse("a pin's owner twice", "from_json", topology=TABLE | {"pins": {"k": ["a", "a"]}})
    refuse("a pin's owners down", "node", topology=TABLE | {"down": ["big"]}, key="user:1")
    refuse("more than the pin has", "replica_nodes", topology=TABLE, key="user:1", count=2)
    refuse("a pin's node", "without_nodes", topology=TABLE, argument=["big"])


def add_refusals(vectors: Vectors) -> None:
    uuids = {"algorithm": "postgres", "key_type": "uuid", "nodes": NODES}
    documents: dict[str, Document] = {
        "a pin to an unknown node": PINNED | {"pins": {"42": "bag"}},
        "a pin in a count": {"shards": 4, "pins": {"42": "0"}},
        "a pin to a number": PINNED | {"pins": {"42": 0}},
        "a pin to no node": PINNED | {"pins": {"42": []}},
        "a pin's owners without a table": PINNED | {"pins": {"42": ["a", "b"]}},
        "pins as a list": PINNED | {"pins": ["42"]},
        "a pin's key too long": PINNED | {"pins": {"k" * 1025: "a"}},
        "a key pinned twice": '{"nodes":["a","b"],"pins":{"42":"a","42":"b"}}',
        "a key pinned in two spellings": uuids | {"pins": {ID: "a", ID.upper(): "a"}},
        "a pin's key of another type": uuids | {"pins": {"42": "a"}},
        "only dedicated nodes": {"nodes": [BIG]},
        "a dedicated node with a weight": {"nodes": ["a", BIG | {"weight": 2}]},
    }
    for note, topology in documents.items():
        vectors.refuse(note, "from_json", topology=topology)
    vectors.refuse("a hash has no pin", "shard_of_hash", topology=PINNED, hash=1)
    vectors.refuse("a pin's node", "without_nodes", topology=PINNED, argument=["big"])
    vectors.refuse("a dedicated replica", "replica_shards", topology=PINNED, key="k9", count=4)


def add_clusters(vectors: Vectors) -> None:
    keys = ["user:123", "user:1", "user:2", 42, "k6", "k9"]
    plain = {"nodes": list("abc")}
    for note, old, new in [("pins", plain, PINNED), ("pins in a table", SMALL, TABLE)]:
        script = Script(vectors, note, migration(1, "copy", old, new))
        script.route("user:123", 2).route_many(keys).update(new | {"epoch": 2}).route_many(keys)
        for key in ["user:123"] * 4 + ["k9"] * 3 + ["k6"] * 3:
            script.acquire(key, 1.0)
        script.state().set_down("big").route("user:123", 2).route("user:1").route_many(keys)
        script.acquire("user:123", 1.0).state()
    handoff = migration(3, "handoff", PINNED, plain)
    script = Script(vectors, "a handoff that unpins", handoff | {"moved": ["a"]}).route_many(keys)
    script.update(handoff | {"epoch": 4, "moved": ["a", "big"]}).route("user:123").route_many(keys)
    Script(vectors, "a fenced pin", PINNED | {"fenced": True}).set_down("big").route(42).route("k9")
    single = TABLE | {"table": rows(a="0-5"), "fenced": True}
    Script(vectors, "a fenced pin with several owners", single)


def add(vectors: Vectors) -> None:
    add_orders(vectors)
    add_spellings(vectors)
    add_tables(vectors)
    add_refusals(vectors)
    add_clusters(vectors)
