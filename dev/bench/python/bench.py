"""Time the jobs with pyperf, and write the report that docs/performance.md is drawn from."""

import json
import os
import platform
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

import calls
import databases
import jobs
import pyperf
import scale
import shardwise

Times = dict[str, list[float]]
JOBS = jobs.JOBS | databases.JOBS | scale.THREADS | scale.BATCHES | scale.LENGTHS


def seconds(loops: int, name: str) -> float:
    job = JOBS[name]
    keys = job.make_keys()
    start = time.perf_counter()
    for _ in range(loops):
        job.run(keys)
    return time.perf_counter() - start


def jump_rows(ns: Times, keys: str, shards: int) -> list[dict[str, object]]:
    peer = " + ".join(f"{name} {version(name)}" for name in ["xxhash", "jump-consistent-hash"])
    prefix = f"{keys} {shards} "
    of = {name.removeprefix(prefix): ns[name] for name in ns if name.startswith(prefix)}
    loop = min((of[side] for side in ("peer map", "peer comprehension") if side in of), key=median)
    types = {"text": "str", "bytes": "bytes", "int": "int"}
    sides = [(f"a key at a time, {types[t]}", of[t], of[f"peer {t}"]) for t in types if t in of]
    sides += [("batch, list", of["list"], loop), ("batch, Arrow", of["arrow"], loop)]
    return [row(f"jump, {shards:,} shards", keys, peer, *side) for side in sides]


def ring_rows(ns: Times) -> list[dict[str, object]]:
    peer = f"uhashring {version('uhashring')}"
    loop = min(ns["peer ring"], ns["peer ring list"], key=median)
    rings = {"ring": "ring, 50 nodes x 160 points", "same ring": "uhashring drop-in, 50 nodes"}
    return [
        row(job, "emails", peer, mode, ns[name + side], loop)
        for name, job in rings.items()
        for side, mode in [("", "a key at a time"), (" list", "batch")]
    ]


def database_rows(ns: Times) -> list[dict[str, object]]:
    return [
        row(
            name,
            job.keys,
            job.peer_name,
            f"batch, {side}",
            ns[f"{name} {side}"],
            ns[f"{name} peer"],
        )
        for name, job in databases.COMPARISONS.items()
        for side in ("list", "Arrow")
    ]


def row(*cells: object) -> dict[str, object]:
    return dict(zip(["job", "keys", "peer", "mode", "ours_ns", "peer_ns"], cells, strict=True))


def allocations(run: Callable[[], object]) -> int:
    """Count the allocations of both Python's allocator and the C library's, which Rust uses."""
    import memray

    frees = {memray.AllocatorType.FREE, memray.AllocatorType.PYMALLOC_FREE}
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace")
        with memray.Tracker(trace, trace_python_allocators=True):
            run()
        with memray.FileReader(trace) as reader:
            kinds = [record.allocator for record in reader.get_allocation_records()]
    return sum(kind not in frees for kind in kinds)


def facts(ns: Times) -> list[dict[str, str]]:
    keys = jobs.text_keys()[:10_000]
    counted = {
        "shard()": partial(jobs.ours_each, keys),
        "Router.node()": partial(jobs.each, jobs.ring.node, keys),
        "xxh64(), whose result is a new int": partial(jobs.each, shardwise.xxh64, keys),
    }
    values = {
        f"heap allocations in a call of {call} (memray)": f"{allocations(run) / len(keys):.2f}"
        for call, run in counted.items()
    }
    integers, text = (median(ns[f"integers 1024 {side}"]) for side in ("arrow", "arrow of text"))
    values["a column of integers, against one of their text (aim: at most 1.3)"] = (
        f"{integers / text:.2f} ({integers:.1f} ns / {text:.1f} ns)"
    )
    values |= calls.measure()
    return [{"what": what, "value": value} for what, value in values.items()]


def scale_report(ns: Times) -> dict[str, object]:
    one, two, one_into, two_into = (ns[name] for name in scale.THREADS)
    return {
        "threads": [
            {"job": "jump, from Arrow", "one_ns": one, "two_ns": two},
            {
                "job": "jump, from Arrow, into a reused array",
                "one_ns": one_into,
                "two_ns": two_into,
            },
        ],
        "batch_ns": [median(ns[name]) for name in scale.BATCHES],
        "byte_ns": [median(ns[name]) for name in scale.LENGTHS],
    }


def main() -> None:
    # One pass is a million calls. Each round of each job gets a fresh process.
    runner = pyperf.Runner(processes=1, values=1, warmups=1, loops=1)
    runner.argparser.add_argument("--report", type=Path)
    arguments = runner.parse_args()
    arguments.inherit_environ = ["BENCH_ROUNDS", "BENCH_KEYS"]
    if not arguments.worker:
        jobs.check_answers()
        databases.check_answers()
    names = [*jobs.JOBS, *databases.JOBS, *scale.THREADS] * int(os.environ["BENCH_ROUNDS"])
    ns: Times = {name: [] for name in JOBS}
    for number, name in enumerate([*names, *scale.BATCHES, *scale.LENGTHS]):
        title = f"{name} #{number}"
        result = runner.bench_time_func(title, seconds, name, inner_loops=JOBS[name].units)
        if not arguments.worker:
            ns[name].append(result.median() * 1e9)
    if arguments.worker or arguments.report is None:
        return
    report = {
        "language": "Python",
        "harness": f"pyperf {version('pyperf')}",
        "runtime": f"{platform.python_implementation()} {platform.python_version()}",
        "empty_call_ns": median(ns["empty call"]),
        "rows": [row for case in jobs.CASES for row in jump_rows(ns, *case)]
        + ring_rows(ns)
        + database_rows(ns),
        "scale": scale_report(ns),
        "facts": facts(ns),
    }
    arguments.report.write_text(json.dumps(report, indent=2) + "\n")


if __name__ == "__main__":
    main()
