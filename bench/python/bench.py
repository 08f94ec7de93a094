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

import jobs
import pyperf
import scale
import shardwise

Times = dict[str, list[float]]
JOBS = jobs.JOBS | scale.THREADS | scale.BATCHES | scale.LENGTHS


def seconds(loops: int, name: str) -> float:
    job = JOBS[name]
    keys = job.make_keys()
    start = time.perf_counter()
    for _ in range(loops):
        job.run(keys)
    return time.perf_counter() - start


def rows(ns: Times) -> list[dict[str, object]]:
    jump_peer = " + ".join(f"{name} {version(name)}" for name in ["xxhash", "jump-consistent-hash"])
    ring_peer = f"uhashring {version('uhashring')}"
    jump = ("jump, 1,024 shards", jump_peer)
    ring = ("ring, 50 nodes x 160 points", ring_peer)
    same_ring = ("uhashring's own placement, 50 nodes", ring_peer)
    peer_batch = min(ns["peer jump comprehension"], ns["peer jump map"], key=median)
    peer_lookup = min(ns["peer ring"], ns["peer ring list"], key=median)
    table = [
        (*jump, "a key at a time, bytes", ns["jump bytes"], ns["peer jump bytes"], 2),
        (*jump, "a key at a time, str", ns["jump text"], ns["peer jump text"], 2),
        (*jump, "batch from a list", ns["jump list"], peer_batch, 8),
        (*jump, "batch from Arrow", ns["jump arrow"], peer_batch, 15),
        (*ring, "a key at a time", ns["ring"], peer_lookup, 15),
        (*ring, "batch", ns["ring list"], peer_lookup, 50),
        (*same_ring, "a key at a time", ns["same ring"], peer_lookup, None),
        (*same_ring, "batch", ns["same ring list"], peer_lookup, None),
    ]
    fields = ["job", "peer", "mode", "ours_ns", "peer_ns", "target"]
    return [dict(zip(fields, row, strict=True)) for row in table]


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


def facts() -> list[dict[str, str]]:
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
    runner = pyperf.Runner(processes=1, values=2, warmups=1, loops=1)
    runner.argparser.add_argument("--report", type=Path)
    arguments = runner.parse_args()
    arguments.inherit_environ = ["BENCH_ROUNDS"]
    if not arguments.worker:
        jobs.check_answers()
    names = [*jobs.JOBS, *scale.THREADS] * int(os.environ["BENCH_ROUNDS"])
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
        "rows": rows(ns),
        "scale": scale_report(ns),
        "facts": facts(),
    }
    arguments.report.write_text(json.dumps(report, indent=2) + "\n")


if __name__ == "__main__":
    main()
