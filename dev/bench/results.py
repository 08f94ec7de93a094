"""The results that each benchmark leaves as JSON."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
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
    """Each part is read when it is first needed, so a run of a few benchmarks can be reported."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self, name: str) -> Any:
        return json.loads((self.folder / f"{name}.json").read_text(encoding="utf-8"))

    @cached_property
    def languages(self) -> list[dict[str, Any]]:
        return [self.load(name) for name in LANGUAGE_FILES]

    @cached_property
    def rows(self) -> list[Row]:
        runs = self.languages
        return [Row(language=run["language"], **row) for run in runs for row in run["rows"]]

    @cached_property
    def summaries(self) -> list[Summary]:
        return summaries(self.rows)

    @cached_property
    def scales(self) -> dict[str, dict[str, Any]]:
        return {run["language"]: run["scale"] for run in self.languages if "scale" in run}

    @cached_property
    def tables(self) -> dict[str, list[list[str]]]:
        paths = sorted(self.folder.glob("*tables.json"))
        return {name: rows for path in paths for name, rows in self.load(path.stem).items()}

    @cached_property
    def releases(self) -> dict[str, dict[str, list[float]]]:
        """By row, then by "released" or "new"."""
        times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for line in (self.folder / "regression.tsv").read_text(encoding="utf-8").splitlines():
            side, row, time = line.split("\t")
            times[row][side].append(float(time))
        return times
