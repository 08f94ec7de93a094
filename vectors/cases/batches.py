"""Routes of many keys in every phase, and the fingerprints of documents."""

from .builder import Entry, Vectors
from .clusters import AB, ABC, MACHINES, TABLE, ZONED, at, migration, table
from .handoffs import ONE_OWNER, ORDERS, fenced, handoff
from .scripts import Script

KEYS = [f"user:{number}" for number in range(12)]


def add_phases(vectors: Vectors) -> None:
    shared = [{"name": name, "address": f"db-{n // 2}"} for n, name in enumerate("abcd")]
    changes: list[tuple[str, Entry, Entry, int | None]] = [
        ("a node joins", AB, ABC, None),
        ("replicas in zones", {"nodes": ZONED}, {"nodes": ZONED[1:]}, 3),
        ("a table with replicas", TABLE, table(MACHINES, "ad", "bc", "dc", "ba"), None),
        ("a table with one owner", ONE_OWNER, {"nodes": MACHINES}, None),
        ("nodes share homes", {"nodes": shared[:3]}, {"nodes": shared}, None),
        ("a table's owners share homes", table(shared, "abc", "cd", "dab", "b"), AB, None),
        ("no key moves", AB, {"nodes": ["a", "b", {"name": "c", "weight": 0}]}, None),
    ]
    for note, old, new, replicas in changes:
        script = Script(vectors, f"many keys: {note}", at(1, old)).route_many(KEYS, replicas)
        for epoch, phase in enumerate(["copy", "switch"], 2):
            script.update(migration(epoch, phase, old, new)).route_many(KEYS, replicas)
        script.state().close(0, 0).state().close_all().state()

    script = Script(vectors, "many keys in a handoff", fenced(1, AB)).route_many(KEYS)
    script.update(handoff(2, AB, ABC)).route_many(KEYS).route_many(KEYS, 2).route_many([], 2)
    script.update(handoff(3, AB, ABC, "b")).route_many(KEYS).set_down("c").route_many(KEYS)
    script.update(handoff(4, AB, ORDERS, "a")).route_many(["user:1"]).route_many(KEYS)
    script.update(at(2**53 - 1, AB)).route_many(KEYS).close_all().state()


def add_shapes(vectors: Vectors) -> None:
    script = Script(vectors, "batches of every shape", migration(1, "copy", AB, ABC))
    script.route_many([]).route_many(["a"]).route_many(["a", "b", "a"]).route_many([5, -(2**63), 5])
    script.route_many(["", "caf\u00e9 \U0001f600", "k" * 300]).route_many([b"\x00\xff", b""])
    odd = {"nodes": ["\u00e9\U0001f600", {"name": "b", "address": 'a\0"\n'}, "__proto__", "7"]}
    Script(vectors, "many keys at homes of any text", odd).route_many(KEYS)
    wide = {"algorithm": "jump", "nodes": [f"n{number}" for number in range(300)]}
    script = Script(vectors, "more homes than keys, and fewer", wide).route_many(KEYS)
    script.route_many(range(700))


def add_failures(vectors: Vectors) -> None:
    a, b, _ = (node["address"] for node in MACHINES[:3])
    script = Script(vectors, "many keys while homes are down", at(1, ABC)).set_down("c")
    script.route_many(KEYS).update(migration(2, "copy", AB, ABC)).route_many(KEYS)
    script.update(migration(3, "switch", AB, ABC)).route_many(KEYS).set_down("a", "b")
    script.route_many(["user:1"]).update(at(4, TABLE)).set_down(b).route_many(KEYS)
    script.set_down(a).route_many(KEYS).close_all()

    script = Script(vectors, "a batch that fails is not open", migration(1, "copy", AB, ORDERS))
    script.route_many(["1", "2", "x", "y"]).route_many(["1"], 0).route_many(["1"], 33)
    script.set_down("a", "b").route_many(["1", "x"]).update(at(2, AB)).state()


def add_fingerprints(vectors: Vectors) -> None:
    documents = [
        AB,
        at(1, AB),
        at(1, AB | {"cancelled": True}),
        fenced(1, AB),
        migration(1, "copy", AB, ABC),
        migration(1, "copy", AB, TABLE),
        migration(1, "switch", AB, ABC),
        handoff(1, AB, ABC),
        handoff(1, AB, ABC, "b", "a"),
    ]
    for document in documents:
        Script(vectors, "a fingerprint", document).fingerprint().set_down("a").fingerprint()
    script = Script(vectors, "a refused document leaves the fingerprint", at(1, AB))
    script.update(at(1, ABC)).fingerprint().update(at(2, ABC)).fingerprint()


def add(vectors: Vectors) -> None:
    add_phases(vectors)
    add_shapes(vectors)
    add_failures(vectors)
    add_fingerprints(vectors)
