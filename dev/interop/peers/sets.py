"""Ways to write cases, and the sets of nodes that several families share."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .case import FOLDER, Case, Failure


def local(*ports: int) -> list[str]:
    return [f"127.0.0.1:{port}" for port in ports]


def equal(count: int) -> list[str]:
    return local(*range(21001, 21001 + count))


def weighed(*weights: float) -> list[dict[str, Any]]:
    pairs = zip(equal(len(weights)), weights, strict=True)
    return [{"name": name, "weight": weight} for name, weight in pairs]


def nodes(note: str, listed: Iterable[object], **how: Any) -> Case:
    return Case(note, {"nodes": list(listed)}, **how)


def spelt(note: str, addresses: Mapping[str, str], **how: Any) -> Case:
    """Each node by its name in a topology, and its address in the system's configuration."""
    return nodes(note, addresses, addresses=addresses, **how)


def having(cases: Iterable[Case], **options: object) -> list[Case]:
    words = "".join(f", {name}={value}" for name, value in options.items())
    return [
        replace(case, note=f"{case.note}{words}", topology={**case.topology, **options})
        for case in cases
    ]


def each_hash(names: Iterable[str], cases: list[Case], **options: object) -> list[Case]:
    return [case for name in names for case in having(cases, **options, hash=name)]


def set_up(words: str, cases: Iterable[Case], **options: object) -> list[Case]:
    """The cases with the system set up by these words, which must equal these options."""
    return [
        replace(case, note=f"{words or 'no options'}: {case.note}", setup=tuple(words.split()))
        for case in having(cases, **options)
    ]


def counts(*shards: int) -> list[Case]:
    return [Case(f"{count} shards", {"shards": count}) for count in shards]


def manual_blocks(language: str) -> list[str]:
    pages = sorted((Path(__file__).parents[3] / "docs/systems").glob("*.md"))
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    return re.findall(rf"^```{language}\n(.*?)\n```$", text, re.M | re.S)


def from_manual(language: str, words: str) -> str:
    """The manual's one example that has these words."""
    [block] = [block for block in manual_blocks(language) if words in block]
    return block


def documented(algorithm: str, **how: Any) -> list[Case]:
    """The topologies that the manual gives for the algorithm."""
    topologies = map(json.loads, manual_blocks("json"))
    return [Case("the manual's", t, **how) for t in topologies if t["algorithm"] == algorithm]


A_SOCKET, B_SOCKET = f"{FOLDER}/a.sock", f"{FOLDER}/b.sock"

DEFAULT_PORT = nodes("the default port", local(11211, 21001, 21002))
SEVEN = nodes("7 nodes", equal(7))
PORTS = [DEFAULT_PORT, SEVEN]
KETAMA = [
    DEFAULT_PORT,
    nodes("7 nodes, which doubles round down", equal(7)),
    nodes("25 nodes, which singles round down", equal(25)),
    nodes("a shared point", local(9621, 23218, 21001)),
    nodes("a shared point, in the other order", local(23218, 9621, 21001)),
]
WEIGHTS = nodes("weights", weighed(1, 2, 3, 5, 8))
ROUNDED_WEIGHTS = nodes("weights that each arithmetic rounds apart", weighed(1, 5, 235, 253, 506))
KETAMA_WEIGHTS = [WEIGHTS, ROUNDED_WEIGHTS]
ZERO_WEIGHT = nodes("a weight of 0", weighed(2, 0, 1))
IGNORED_WEIGHTS = nodes("weights that are ignored", equal(3), ignored_weights=(1, 2, 3))
MANY = nodes("100 nodes, the most that libmemcached takes", equal(100))
ANY_NAMES = nodes("names that are no addresses", ["cache", "é", "ノード", "[::1]:11211", "/a.sock"])
EJECTED = nodes("a server is ejected", weighed(3, 1, 2, 5, 1), failure=Failure.REMOVED)
DOWN = nodes("a server is down", local(9621, 23218, 21001, 21002, 21003), failure=Failure.DOWN)
HEAVY_DOWN = nodes("a heavy server is down", weighed(3, 1, 2, 5, 4), failure=Failure.DOWN)
SHARD_COUNTS = counts(1, 12, 1000, 65_537, 2**31 - 1)
