"""Time jobs.py with pyperf, and write the report that docs/performance.md is drawn from."""

import json
import platform
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import jobs
import pyperf
import shardwise

Times = dict[str, float]


def seconds(loops: int, name: str) -> float:
    make_keys, run = jobs.JOBS[name]
    keys = make_keys()
    start = time.perf_counter()
    for _ in range(loops):
        run(keys)
    return time.perf_counter() - start


def rows(ns: Times) -> list[dict[str, object]]:
    jump_peer = " + ".join(f"{name} {version(name)}" for name in ["xxhash", "jump-consistent-hash"])
    ring_peer = f"uhashring {version('uhashring')}"
    jump = ("jump, 1,024 shards", jump_peer)
    ring = ("ring, 50 nodes x 160 points", ring_peer)
    same_ring = ("uhashring's own placement, 50 nodes", ring_peer)
    peer_batch = min(ns["peer jump comprehension"], ns["peer jump map"])
    peer_lookup = min(ns["peer ring"], ns["peer ring list"])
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
    speedup = ns["jump arrow"] / ns["jump arrow, two threads"]
    values["a batch from Arrow on two threads, against one"] = f"{speedup:.2f}x"
    return [{"what": what, "value": value} for what, value in values.items()]


def main() -> None:
    # One pass is a million calls, so a few passes are enough.
    runner = pyperf.Runner(processes=1, values=2, warmups=1, loops=1)
    runner.argparser.add_argument("--report", type=Path)
    arguments = runner.parse_args()
    if not arguments.worker:
        jobs.check_answers()
    # A second round of the quick jobs evens out a machine whose speed drifts.
    rounds = [(name, 1) for name in jobs.JOBS] + [(name, 2) for name in jobs.JOBS if "jump" in name]
    values: dict[str, list[float]] = {name: [] for name in jobs.JOBS}
    for name, number in rounds:
        title = f"{name} #{number}"
        result = runner.bench_time_func(title, seconds, name, inner_loops=jobs.KEY_COUNT)
        if not arguments.worker:
            values[name] += result.get_values()
    if arguments.worker or arguments.report is None:
        return
    ns = {name: round(statistics.median(values[name]) * 1e9, 2) for name in values}
    report = {
        "language": "Python",
        "harness": f"pyperf {version('pyperf')}",
        "runtime": f"{platform.python_implementation()} {platform.python_version()}",
        "empty_call_ns": ns["empty call"],
        "rows": rows(ns),
        "facts": facts(ns),
    }
    arguments.report.write_text(json.dumps(report, indent=2) + "\n")


if __name__ == "__main__":
    main()
