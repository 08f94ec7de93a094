"""The results that each benchmark leaves as JSON."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

LANGUAGE_FILES = ("rust", "c", "python", "node", "java", "java-newer", "go", "cli")
TEXT_SETS = ("users", "uuids", "emails", "paths")


@dataclass(frozen=True)
class Rounds:
    """The nanoseconds a key of two sides that took turns."""

    ours_ns: list[float]
    peer_ns: list[float]

    @property
    def ratio(self) -> float:
        return median(self.peer_ns) / median(self.ours_ns)

    @property
    def ratio_range(self) -> tuple[float, float]:
        ratios = [peer / ours for ours, peer in zip(self.ours_ns, self.peer_ns, strict=True)]
        return min(ratios), max(ratios)


@dataclass(frozen=True)
class Row(Rounds):
    """One comparison, on one set of keys."""

    language: str
    job: str
    mode: str
    keys: str
    peer: str


@dataclass(frozen=True)
class Summary:
    """The rows of one job and mode: on the four sets of text, or on just one set."""

    language: str
    job: str
    mode: str
    rows: list[Row]

    @property
    def ratio(self) -> float:
        return geometric_mean(row.ratio for row in self.rows)

    @property
    def worst(self) -> Row:
        return min(self.rows, key=lambda row: row.ratio)


def summaries(rows: list[Row]) -> list[Summary]:
    groups: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for row in rows:
        job = row.job if row.keys in TEXT_SETS else f"{row.job}, {row.keys}"
        groups[row.language, job, row.mode].append(row)
    return [Summary(*names, rows) for names, rows in groups.items()]


class Results:
    def __init__(self, folder: Path) -> None:
        def load(name: str) -> Any:
            return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))

        self.languages: list[dict[str, Any]] = [load(name) for name in LANGUAGE_FILES]
        self.core_facts: list[dict[str, str]] = [
            fact for part in ("calls", "rings") for fact in load(part)["facts"]
        ]
        # Rust has several topologies. The other languages have its first.
        in_rust = [{"language": "Rust", **row} for row in load("clusters")["clusters"]]
        self.clusters: list[dict[str, Any]] = in_rust + [
            {"language": run["language"], "topology": in_rust[0]["topology"], **run["cluster"]}
            for run in self.languages
            if "cluster" in run
        ]
        self.algorithms: list[dict[str, Any]] = load("algorithms")["algorithms"]
        self.lookups: list[dict[str, Any]] = load("lookups")["lookups"]
        self.tables: dict[str, list[list[str]]] = {
            name: rows
            for path in sorted(folder.glob("*tables.json"))
            for name, rows in load(path.stem).items()
        }
        # By row, then by "released" or "new".
        self.releases: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for line in (folder / "regression.tsv").read_text(encoding="utf-8").splitlines():
            side, row, time = line.split("\t")
            self.releases[row][side].append(float(time))
        self.rows = [
            Row(language=run["language"], **row) for run in self.languages for row in run["rows"]
        ]
        self.summaries = summaries(self.rows)
        self.scales: dict[str, dict[str, Any]] = {
            run["language"]: run["scale"] for run in self.languages if "scale" in run
        }
