"""The results that each benchmark leaves as JSON."""

import json
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

LANGUAGE_FILES = ("rust", "c", "python", "node", "java", "go", "cli")


@dataclass(frozen=True)
class Rounds:
    """The nanoseconds a key of two sides that took turns."""

    ours_ns: list[float]
    peer_ns: list[float]
    target: float | None

    @property
    def ratio(self) -> float:
        return median(self.peer_ns) / median(self.ours_ns)

    @property
    def ratio_range(self) -> tuple[float, float]:
        ratios = [peer / ours for ours, peer in zip(self.ours_ns, self.peer_ns, strict=True)]
        return min(ratios), max(ratios)

    @property
    def misses_target(self) -> bool:
        return self.target is not None and self.ratio < self.target


@dataclass(frozen=True)
class Row(Rounds):
    language: str
    job: str
    mode: str
    peer: str


class Results:
    def __init__(self, folder: Path) -> None:
        def load(name: str) -> Any:
            return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))

        self.languages: list[dict[str, Any]] = [load(name) for name in LANGUAGE_FILES]
        self.rings: list[dict[str, str]] = load("rings")["facts"]
        self.algorithms: list[dict[str, Any]] = load("algorithms")["algorithms"]
        self.lookups: list[dict[str, Any]] = load("lookups")["lookups"]
        self.tables: dict[str, list[list[str]]] = load("tables")
        self.rows = [
            Row(language=run["language"], **row) for run in self.languages for row in run["rows"]
        ]
        self.scales: dict[str, dict[str, Any]] = {
            run["language"]: run["scale"] for run in self.languages if "scale" in run
        }
