"""Fenced documents and handoffs: a key's one home, late replies, and what is refused."""

from .builder import Entry, Vectors
from .clusters import AB, ABC, KETAMA, MACHINES, TABLE, at, migration, table
from .scripts import Script

ONE_OWNER = table(MACHINES[:3], "a", "b", "c", "a")
ORDERS = {"algorithm": "postgres", "key_type": "int64", **ABC}


def fenced(epoch: int, topology: Entry) -> Entry:
    return at(epoch, {"fenced": True, **topology})


def handoff(epoch: int, old: Entry, new: Entry, *moved: str) -> Entry:
    return migration(epoch, "handoff", old, new) | {"moved": list(moved)}


def add_moves(vectors: Vectors) -> None:
    shared = [{"name": name, "address": f"db-{n // 2}"} for n, name in enumerate("abcd")]
    changes: list[tuple[str, Entry, Entry]] = [
        ("a node joins", AB, ABC),
        ("a node leaves", ABC, AB),
        ("ketama gives way to Jump", KETAMA, KETAMA | {"algorithm": "jump"}),
        ("a table is rebalanced", ONE_OWNER, table(MACHINES, "d", "a", "c", "b")),
        ("a table takes over", {"nodes": MACHINES}, ONE_OWNER),
        ("nodes that share a home move together", {"nodes": shared}, ABC),
    ]
    for note, old, new in changes:
        script = Script(vectors, f"a handoff: {note}", fenced(4, old)).routes(4)
        homes = script.cluster.homes[::-1]
        for count in range(len(homes) + 1):
            script.update(handoff(5 + count, old, new, *homes[:count])).routes(8)
        script.update(fenced(20, new)).routes(4)

    script = Script(vectors, "only a key that has moved must fit", handoff(1, AB, ORDERS, "a"))
    script.route(7).routes(6).update(handoff(2, ORDERS, AB, "a", "b", "c")).route(7).routes(1)


def add_one_home(vectors: Vectors) -> None:
    script = Script(vectors, "a fenced home has no stand-in", fenced(1, ABC))
    script.set_down("c").routes(8).route("x", 2).route("x", 0).route("x", 33).set_down()
    script.update(fenced(2, ABC | {"down": ["b"]})).routes(8)
    script.update(handoff(3, ABC | {"down": ["a"]}, ABC | {"algorithm": "jump"}, "a")).routes(8)
    script.update(handoff(4, AB, ABC | {"down": ["c"]}, "b")).routes(8).route("x", 2)
    script.update(fenced(5, ONE_OWNER | {"down": ["a"]})).routes(8).route("x", 2)

    script = Script(vectors, "a fenced lease is on the one home", handoff(1, AB, ABC, "b"))
    for key in ["hot"] * 4 + ["user:1", "user:2"]:
        script.acquire(key, 1)
    script.set_down("c").acquire("user:1", 1).state()
    script.update(fenced(2, {"algorithm": "kafka", **ABC})).acquire("hot", 1).state()


def add_late_replies(vectors: Vectors) -> None:
    script = Script(vectors, "an earlier fenced document changes nothing", fenced(4, AB))
    script.update(handoff(6, AB, ABC, "a")).update(handoff(5, AB, ABC)).update(fenced(4, AB))
    script.update(handoff(6, AB, ABC, "a") | {"fenced": True}).update(handoff(6, AB, ABC, "b"))
    script.update(at(3, AB)).state().update(fenced(8, ABC)).update(at(8, ABC)).state()
    script.update(at(9, ABC | {"fenced": False})).update(fenced(8, ABC)).routes(2, 2)


def add_refusals(vectors: Vectors) -> None:
    begun = handoff(2, {"nodes": MACHINES[:2]}, ABC)
    wrong: dict[str, Entry] = {
        "fenced as text": AB | {"fenced": "true"},
        "a fenced count": fenced(2, {"shards": 4}),
        "a fenced table with replicas": fenced(2, TABLE),
        "a handoff to a table with replicas": begun | {"to": TABLE},
        "a handoff with no fence": begun | {"fenced": False},
        "a fenced copy": migration(2, "copy", AB, ABC) | {"fenced": True},
        "moved in a copy": migration(2, "copy", AB, ABC) | {"moved": []},
        "moved in a topology": fenced(2, AB) | {"moved": []},
        "a handoff without moved": migration(2, "handoff", AB, ABC),
        "moved as text": begun | {"moved": "a"},
        "a number in moved": begun | {"moved": [0]},
        "a name in moved, where the home is an address": begun | {"moved": ["a"]},
        "a new home in moved": handoff(2, AB, ABC, "c"),
        "a home twice in moved": handoff(2, AB, ABC, "a", "a"),
    }
    script = Script(vectors, "the last good fenced document stays in force", fenced(1, AB))
    for note, document in wrong.items():
        Script(vectors, note, document)
        script.update(document)
    script.routes(2)

    vectors.router("fenced is dropped", fenced(8, AB)).shard("mixed")
    vectors.refuse("fenced as text", "from_json", topology=wrong["fenced as text"])
    vectors.refuse("a handoff", "from_json", topology=begun)


def add(vectors: Vectors) -> None:
    add_moves(vectors)
    add_one_home(vectors)
    add_late_replies(vectors)
    add_refusals(vectors)
