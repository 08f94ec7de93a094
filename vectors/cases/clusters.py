"""Clusters: migrations, epochs, what is down, bounded loads, and the documents that are refused."""

import random
from typing import Any

from .builder import Entry, Vectors, as_text
from .scripts import Script

AB, ABC = {"nodes": ["a", "b"]}, {"nodes": ["a", "b", "c"]}
MACHINES = [{"name": name, "address": f"192.0.2.{n}:5432"} for n, name in enumerate("abcd", 1)]
KETAMA = {"algorithm": "libmemcached", "nodes": [f"192.0.2.{n}:11211" for n in (1, 2, 3)]}
ZONED = [{"name": f"n{n}", "zone": "xy"[n % 2], "weight": 1 + n % 3} for n in range(6)]


def table(nodes: object, *rows: str) -> Entry:
    listed = [{"shards": str(shard), "nodes": list(row)} for shard, row in enumerate(rows)]
    return {"shards": len(rows), "nodes": nodes, "table": listed}


TABLE = table(MACHINES[:3], "ab", "bc", "ca", "a")


def at(epoch: object, topology: Entry) -> Entry:
    return {"epoch": epoch, **topology}


def migration(epoch: int, phase: str, old: Entry, new: Entry) -> Entry:
    return {"epoch": epoch, "phase": phase, "from": old, "to": new}


def add_migrations(vectors: Vectors) -> None:
    moved = [MACHINES[0], MACHINES[1] | {"address": "192.0.2.9:5432"}]
    renamed = [node | {"name": f"db-{node['name']}"} for node in MACHINES]
    shared = [{"name": name, "address": f"db-{n // 2}"} for n, name in enumerate("abcd")]
    changes: list[tuple[str, Entry, Entry, int | None]] = [
        ("a node joins", AB, ABC, None),
        ("a node leaves a ring with zones", {"nodes": ZONED}, {"nodes": ZONED[1:]}, 3),
        ("a table is rebalanced", TABLE, table(MACHINES, "ad", "bc", "dc", "ba"), None),
        ("ketama gives way to Jump", KETAMA, KETAMA | {"algorithm": "jump"}, None),
        ("a table takes over, and says how many replicas", {"nodes": MACHINES}, TABLE, 3),
        ("a name moves to a new machine", {"nodes": MACHINES[:2]}, {"nodes": moved}, None),
        (
            "nodes are renamed with no copy",
            {"algorithm": "jump", "nodes": MACHINES},
            {"algorithm": "jump", "nodes": renamed},
            2,
        ),
        ("nodes share homes", {"nodes": shared[:3]}, {"nodes": shared}, 2),
    ]
    for note, old, new, replicas in changes:
        script = Script(vectors, note, at(7, old)).routes(3, replicas)
        script.update(migration(8, "copy", old, new)).routes(8, replicas)
        script.update(migration(9, "switch", old, new)).routes(8, replicas)
        script.update(at(10, new)).routes(3, replicas)
    keys = Script(vectors, "keys of every type", migration(1, "copy", AB, ABC))
    for key in ["", "caf\u00e9 \U0001f600", b"\x00\xff", 123, -(2**63), "k" * 300]:
        keys.route(key).acquire(key, 1.25)
    odd = {"nodes": ["\u00e9\U0001f600", {"name": "b", "address": 'a\0"\n'}, "__proto__"]}
    Script(vectors, "homes of any text", odd).set_down('a\0"\n').set_down().routes(2, 3)
    wide, wider = ({"nodes": [f"{side}{n}" for n in range(40)]} for side in "xy")
    Script(vectors, "the most replicas", migration(1, "copy", wide, wider)).route("a", 32)


def add_epochs(vectors: Vectors) -> None:
    script = Script(vectors, "open routes hold the settled epoch back", at(1, AB))
    script.route("x").route("y").update(migration(2, "copy", AB, ABC)).route("x").state()
    script.update(at(5, AB)).state().close(0, 0).state().close(1).state()
    script.set_down("a").route("x").close(2).state().close(3, 2, 1).state()
    script.acquire("x", 1).update(at(2**53 - 1, ABC)).state().route("x").state()

    script = Script(vectors, "only a later document is taken", at(5, AB))
    script.update(at(5, AB)).update(' { "nodes": ["b", "a"], "epoch": 5.0 }').update(at(4, AB))
    script.update(at(5, ABC)).update(AB).update(migration(5, "copy", AB, ABC)).state()
    script.update(migration(6, "copy", AB, ABC)).update(migration(6, "switch", AB, ABC))
    script.update("\ufeff" + as_text(migration(6, "copy", at(3, AB), ABC))).state()

    script = Script(vectors, "how the last migration ended is dropped", at(5, AB))
    script.update(at(5, AB | {"cancelled": True})).state()

    script = Script(vectors, "with no epoch, any document is taken", AB).route("x")
    script.update(ABC).update(ABC).update(AB).state().update(at(1, AB)).update(ABC).state()


def add_down(vectors: Vectors) -> None:
    a, b, c = (node["address"] for node in MACHINES[:3])
    script = Script(vectors, "a table's owners that are down are still written", at(1, TABLE))
    script.set_down(a).routes(8).set_down(a, b, c, a).routes(2).set_down().routes(2)
    script.set_down(b).set_down("a").set_down("192.0.2.7:5432").state()
    script.update(at(2, TABLE | {"down": ["c"]})).routes(8)

    script = Script(vectors, "without a table, keys go to their next choice", at(1, ABC))
    script.set_down("c").routes(6).routes(3, 2).routes(3, 3).set_down("a", "b", "c").routes(2)
    script.acquire("x", 1).set_down("a", "c").update(at(2, AB)).state().update(at(3, ABC)).routes(4)
    script.update(at(4, ABC | {"down": ["b"]})).routes(2).routes(2, 2).routes(1, 3).routes(1, 4)

    script = Script(
        vectors, "down in both topologies", migration(1, "copy", TABLE, {"nodes": MACHINES})
    )
    script.set_down(b).routes(6).update(migration(2, "switch", TABLE, {"nodes": MACHINES})).routes(
        6
    )

    script = Script(vectors, "in a migration, what is down moves no key", at(1, AB))
    script.update(migration(2, "copy", AB, ABC)).set_down("c").routes(8).routes(4, 2)
    script.set_down("a").routes(8).routes(4, 2).acquire("user:2", 1).acquire("user:1", 1)
    script.update(migration(3, "switch", AB, ABC)).set_down("c").routes(8)
    script.update(at(4, ABC)).routes(8)

    fixed = {"algorithm": "kafka", **ABC}
    script = Script(vectors, "an algorithm with no second choice", fixed).set_down("a").routes(6)
    script.route("x", 2).acquire("x", 1.25)
    script = Script(vectors, "an algorithm with no down", KETAMA).set_down("192.0.2.1:11211")
    script.routes(6).routes(2, 2)
    for number in range(6):
        script.acquire(f"user:{number}", 1)


def add_leases(vectors: Vectors) -> None:
    draw = random.Random(21)
    weighted = {"algorithm": "ring", "nodes": ZONED}
    shared = {"nodes": [{"name": name, "address": "db" if name < "c" else name} for name in "abcd"]}
    runs: list[tuple[str, dict[str, Any], float, int]] = [
        ("a long run of leases, with weights", weighted, 1.25, 300),
        ("leases at the tightest bound", {"algorithm": "jump", "nodes": list("abcde")}, 1, 40),
        ("leases of nodes that share a home", shared, 1.1, 30),
        ("leases in a table", TABLE, 1, 40),
    ]
    for note, topology, max_load, count in runs:
        script = Script(vectors, note, topology)
        for _ in range(count):
            script.acquire(f"/video/{int(draw.paretovariate(0.8))}", max_load)
        script.state()

    script = Script(vectors, "leases outlast changes", at(1, ABC))
    for _ in range(7):
        script.acquire("hot", 1.25)
    script.close(0, 0, 3).state().set_down("a").acquire("hot", 1.25).update(at(2, AB)).state()
    script.update(migration(3, "switch", AB, {"nodes": ["d"]})).acquire("hot", 2).state()
    script.close_all().state()


def add_refusals(vectors: Vectors) -> None:
    begun = migration(2, "copy", AB, ABC)
    wrong: dict[str, str | Entry] = {
        "a document that is cut off": as_text(begun)[:-9],
        "an empty document": "",
        "a list": "[]",
        "a bare count": at(2, {"shards": 4}),
        "a bare count in a migration": begun | {"to": {"shards": 1024}},
        "a negative epoch": at(-1, AB),
        "an epoch past 2^53-1": at(2**53, AB),
        "an epoch with a fraction": at(2.5, AB),
        "an epoch as text": begun | {"epoch": "2"},
        "a phase that is no document's": begun | {"phase": "done"},
        "no phase": {"epoch": 2, "from": AB, "to": ABC},
        "no new topology": {"epoch": 2, "phase": "copy", "from": AB},
        "a topology's field in a migration": begun | AB,
        "a wrong new topology": begun | {"to": {"nodes": ["a", "a"]}},
        "a migration in a migration": begun | {"from": begun},
    }
    script = Script(vectors, "the last good document stays in force", at(1, AB))
    for note, document in wrong.items():
        Script(vectors, note, document)
        script.update(document)
    script.route("x", 0).route("x", -1).route("x", 3).route("x", 33).acquire("x", 0.99).routes(2)

    vectors.router("an epoch is dropped", at(8, AB)).shard("mixed")
    vectors.router("cancelled is dropped", AB | {"cancelled": True}).shard("mixed")
    vectors.refuse("cancelled as text", "from_json", topology=AB | {"cancelled": "yes"})
    vectors.refuse("a negative epoch", "from_json", topology=at(-1, AB))
    vectors.refuse("a migration", "from_json", topology=begun)


def add(vectors: Vectors) -> None:
    add_migrations(vectors)
    add_epochs(vectors)
    add_down(vectors)
    add_leases(vectors)
    add_refusals(vectors)
