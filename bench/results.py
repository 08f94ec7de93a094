"""The results that each benchmark leaves as JSON."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LANGUAGE_FILES = ("rust", "c", "python", "node", "java", "go", "cli")


@dataclass(frozen=True)
class Row:
    language: str
    job: str
    mode: str
    peer: str
    ours_ns: float
    peer_ns: float
    target: float | None

    @property
    def ratio(self) -> float:
        return self.peer_ns / self.ours_ns

    @property
    def misses_target(self) -> bool:
        return self.target is not None and self.ratio < self.target


class Results:
    def __init__(self, folder: Path) -> None:
        def load(name: str) -> Any:
            return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))

        self.languages: list[dict[str, Any]] = [load(name) for name in LANGUAGE_FILES]
        self.scale: list[dict[str, str]] = load("scale")["facts"]
        self.algorithms: list[dict[str, Any]] = load("algorithms")["algorithms"]
        self.rows = [
            Row(language=run["language"], **row) for run in self.languages for row in run["rows"]
        ]
