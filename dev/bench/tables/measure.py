"""Time `shardwise rebalance` beside OpenStack Swift's ring builder, and on the largest tables.

Times are CPU time. Each side's call is timed in memory, and our command from file to file too.
"""

import argparse
import json
import os
import resource
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from shardwise import Node, Router
from swift.common.ring import RingBuilder

ROUNDS = int(os.environ["BENCH_ROUNDS"])
REPLICAS = 3
ZONES = 5
PART_POWER = 14


@dataclass
class Outcome:
    seconds: float
    copies: int
    loads: list[int]
    peak_bytes: int = 0

    def spread(self) -> str:
        return f"{min(self.loads):,} to {max(self.loads):,}"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def in_memory(node_count: int) -> list[Outcome]:
    """A first table, then a join."""
    nodes = [Node(name=f"node-{n}", zone=f"zone-{n % ZONES}") for n in range(node_count + 1)]
    router, outcomes = Router(shards=2**PART_POWER), []
    for members in (nodes[:-1], nodes):
        start = time.process_time()
        router = router.rebalance(members, replicas=REPLICAS)
        outcomes.append(Outcome(time.process_time() - start, 0, []))
    return outcomes


def ours(shardwise: str, shards: int, node_count: int) -> list[Outcome]:
    """A first table, then a join."""
    nodes = [{"name": f"node-{n}", "zone": f"zone-{n % ZONES}"} for n in range(node_count + 1)]
    # One argument holds at most 128 KiB.
    first = [f"--nodes={json.dumps(node)}" for node in nodes[:-1]] + [f"--replicas={REPLICAS}"]
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        file, peak = Path(folder, "cluster.json"), Path(folder, "peak")
        file.write_text(json.dumps({"shards": shards}))
        for change in (first, [f"--add={json.dumps(nodes[-1])}"]):
            command = [shardwise, "rebalance", str(file), *change, "--json", f"--output={file}"]
            start = children_seconds()
            printed = subprocess.check_output(["time", "--format=%M", f"--output={peak}", *command])
            seconds, report = children_seconds() - start, json.loads(printed)
            loads = [node["copies"] for node in report["table"]["nodes"]]
            copies = report["copies_to_make"] or sum(loads)
            outcomes.append(Outcome(seconds, copies, loads, 1024 * int(peak.read_text())))
    return outcomes


def swift(node_count: int, seed: int) -> list[Outcome]:
    """The same two jobs, in one pass each."""
    builder = RingBuilder(PART_POWER, REPLICAS, min_part_hours=0)
    held: set[tuple[int, int]] = set()
    outcomes = []
    for numbers in (range(node_count), [node_count]):
        for number in numbers:
            place = {"region": 0, "zone": number % ZONES, "ip": f"node-{number}", "port": 6200}
            builder.add_dev({"id": number, "weight": 1, "device": "disk", **place})
        builder.pretend_min_part_hours_passed()
        start = time.process_time()
        builder.rebalance(seed=seed)
        seconds, before = time.process_time() - start, held
        parts = range(builder.parts)
        held = {(part, node["id"]) for part in parts for node in builder.get_part_devices(part)}
        loads = list(Counter(node for _, node in held).values())
        outcomes.append(Outcome(seconds, len(held - before), loads))
    return outcomes


def milliseconds(outcomes: tuple[Outcome, ...]) -> float:
    return 1000 * median(outcome.seconds for outcome in outcomes)


def beside_swift(shardwise: str) -> list[list[str]]:
    header = "job | ours, ms | Swift, ms | ratio | our command, ms"
    header += " | our copies | Swift's | our spread | Swift's"
    rows = [header.split(" | ")]
    for node_count in (50, 1000):
        rounds = [
            ours(shardwise, 2**PART_POWER, node_count)
            + swift(node_count, seed)
            + in_memory(node_count)
            for seed in range(ROUNDS)
        ]
        runs = list(zip(*rounds, strict=True))
        jobs = [f"first table on {node_count:,} nodes", f"one node joins {node_count:,}"]
        for job, mine, theirs, call in zip(jobs, runs[:2], runs[2:4], runs[4:], strict=True):
            times = [milliseconds(call), milliseconds(theirs)]
            best = min(theirs, key=lambda run: (run.copies, max(run.loads) - min(run.loads)))
            rows.append(
                [
                    job,
                    *(f"{time:,.0f}" for time in times),
                    f"{times[1] / times[0]:.0f}x",
                    f"{milliseconds(mine):,.0f}",
                    *(f"{run.copies:,}" for run in (mine[0], best)),
                    *(run.spread() for run in (mine[0], best)),
                ]
            )
    return rows


def scale(shardwise: str) -> list[list[str]]:
    rows = [["shards", "first table, ms", "a join, ms", "peak memory, MB"]]
    for shards in (2**20 // 100, 2**20 // 10, 2**20):
        runs = list(zip(*(ours(shardwise, shards, 10_000) for _ in range(ROUNDS)), strict=True))
        peak = max(outcome.peak_bytes for run in runs for outcome in run)
        rows.append([f"{value:,.0f}" for value in (shards, *map(milliseconds, runs), peak / 1e6)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shardwise", help="the path of the command")
    parser.add_argument("results", type=Path)
    arguments = parser.parse_args()
    tables = {"swift": beside_swift(arguments.shardwise), "large": scale(arguments.shardwise)}
    arguments.results.write_text(json.dumps(tables, indent=1) + "\n")


if __name__ == "__main__":
    main()
