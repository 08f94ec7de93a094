"""The tables of every public call on keys.

Each language writes `LANGUAGE-calls.json`: a list of `{"call", "keys", "size", "ns"}`. `call` is
the name in snake case, `keys` the kind of key, `size` the keys of a batch or 0 for a call that
takes one key, and `ns` the time for a key in each round. The topology is `rendezvous` of 16 nodes,
replicas are two, and a route is opened, read and closed.
"""

import json
from pathlib import Path
from statistics import median

from markdown import nanoseconds, table

LANGUAGES = {
    "rust": "Rust",
    "c": "C",
    "python": "Python",
    "node": "Node",
    "java": "Java",
    "go": "Go",
}
SIZES = (0, 1, 4, 8, 100, 1_000_000)

# A call, a kind of key and a size.
Cell = tuple[str, str, int]

# Keys of one length make the quickest lookup, and so the strictest yardstick.
TEXT = "UUID as text"
LOOKUP: Cell = ("node", TEXT, 0)
# Each cost, and the yardstick that it is divided by.
COSTS: dict[str, tuple[Cell, Cell]] = {
    "`node_many` of 4 keys / a loop": (("node_many", TEXT, 4), LOOKUP),
    "`node_many` of 8 keys / a loop": (("node_many", TEXT, 8), LOOKUP),
    "`node_many` of 100 keys / a loop": (("node_many", TEXT, 100), LOOKUP),
    "two replicas / `node`": (("replica_nodes", TEXT, 0), LOOKUP),
    "a route / `node`": (("route", TEXT, 0), LOOKUP),
    "`route_many` / `node_many`, of 100": (("route_many", TEXT, 100), ("node_many", TEXT, 100)),
    "a UUID / its text": (("node", "UUID", 0), LOOKUP),
    "a date / text": (("node", "date", 0), LOOKUP),
    "a UUID and a date / text": (("node", "UUID and date", 0), LOOKUP),
}


def load(folder: Path) -> dict[str, dict[Cell, float]]:
    def times(name: str) -> dict[Cell, float]:
        rows = json.loads((folder / f"{name}-calls.json").read_text(encoding="utf-8"))
        return {(row["call"], row["keys"], row["size"]): median(row["ns"]) for row in rows}

    return {language: times(name) for name, language in LANGUAGES.items()}


def every_time(folder: Path) -> str:
    def cells(times: dict[Cell, float], call: str, keys: str) -> list[str]:
        found = (times.get((call, keys, size)) for size in SIZES)
        return [call, keys, *(nanoseconds(time) if time else "" for time in found)]

    rows = (
        [language, *cells(times, *names)]
        for language, times in load(folder).items()
        for names in dict.fromkeys(cell[:2] for cell in times)
    )
    batches = " | ".join(f"a batch of {size:,}" for size in SIZES[1:])
    return table(f"language | call | keys | ns for one key | {batches}", rows)


def costs(folder: Path) -> str:
    def ratio(times: dict[Cell, float], cost: Cell, yardstick: Cell) -> str:
        return f"{times[cost] / times[yardstick]:.1f}" if cost in times else ""

    languages = load(folder)
    rows = [["`node`, in ns", *(f"{times[LOOKUP]:.0f}" for times in languages.values())]]
    rows += [
        [name, *(ratio(times, *cells) for times in languages.values())]
        for name, cells in COSTS.items()
    ]
    return table(" | ".join(["cost", *languages]), rows)
