"""What the mover's benchmarks share: running it, and leaving their tables for the report."""

import json
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peers.case import FOLDER


@contextmanager
def work_folder() -> Iterator[Path]:
    """The folder that servers are started in."""
    FOLDER.mkdir(mode=0o700)
    try:
        yield FOLDER
    finally:
        shutil.rmtree(FOLDER)


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_megabytes: float
    report: Any


class Mover:
    """The program, and the files of one cluster. A topology is each node's name and address."""

    def __init__(self, program: str, folder: Path, nodes: dict[str, str]) -> None:
        self.program = program
        self.folder = folder
        self.file = self.write("cluster.json", nodes)

    def write(self, name: str, nodes: dict[str, str]) -> str:
        listed = [{"name": node, "address": address} for node, address in nodes.items()]
        (self.folder / name).write_text(json.dumps({"nodes": listed}), encoding="utf-8")
        return str(self.folder / name)

    @property
    def epoch(self) -> int:
        return int(json.loads(Path(self.file).read_text(encoding="utf-8"))["epoch"])

    def command(self, name: str, *flags: str) -> Run:
        peak = self.folder / "peak"
        timed = ["time", "--format=%M", f"--output={peak}", self.program]
        start = time.perf_counter()
        done = subprocess.run([*timed, name, self.file, "--json", *flags], capture_output=True)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise RuntimeError(done.stderr.decode())
        return Run(seconds, int(peak.read_text()) / 1000, json.loads(done.stdout))

    def move(self, nodes: dict[str, str], *flags: str) -> Run:
        return self.command("run", "--to", self.write("next.json", nodes), *flags)


def save(path: str, tables: dict[str, list[list[str]]]) -> None:
    """Each table starts with its header, and has the name of its marker in the docs."""
    Path(path).write_text(json.dumps(tables, indent=1), encoding="utf-8")
