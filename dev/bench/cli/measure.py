"""Time `route` beside a Python loop and `identify` beside `route`, and weigh streamed runs."""

import argparse
import filecmp
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from statistics import median

TIMED_KEYS = 5_000_000
STREAMED_KEYS = 100_000_000
IDENTIFY_BUDGET_KEYS = 50_000_000
ROUNDS = int(os.environ["BENCH_ROUNDS"])
FIRST_KEY = 10**15  # Sixteen digits.


def keys_command(count: int) -> list[str]:
    return ["seq", str(FIRST_KEY), str(FIRST_KEY + count - 1)]


def ns_per_key(command: list[str], keys: Path, output: Path) -> float:
    """Wall time from a file to a file, with the process's start."""
    output.unlink(missing_ok=True)  # Overwriting a file makes ext4 flush it.
    with keys.open("rb") as source, output.open("wb") as sink:
        start = time.perf_counter_ns()
        subprocess.run(command, stdin=source, stdout=sink, check=True)
        return (time.perf_counter_ns() - start) / TIMED_KEYS


def speed_rows(shardwise: str, folder: Path) -> list[dict[str, object]]:
    keys = folder / "keys"
    emails = Path(os.environ["BENCH_KEYS"], "emails").read_bytes()
    keys.write_bytes(emails * (TIMED_KEYS // emails.count(b"\n")))
    route = [shardwise, "route", "--shards", "1024"]
    all_cores, one_thread = f"batch, {os.cpu_count()} cores", "batch, --threads 1"
    # -E: PYTHONUNBUFFERED would cost the plain loop a system call a key.
    python = [sys.executable, "-E", str(Path(__file__).with_name("peer.py"))]
    commands = {
        "plain": [*python, "plain"],
        "tuned": [*python, "tuned"],
        all_cores: route,
        one_thread: [*route, "--threads", "1"],
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(ROUNDS):
        for name, command in commands.items():
            times[name].append(ns_per_key(command, keys, folder / name))
    for name in commands:
        if not filecmp.cmp(folder / name, folder / "plain", shallow=False):
            sys.exit(f"{name}: the output differs from the plain Python loop's")

    peer = " + ".join(f"{name} {version(name)}" for name in ("xxhash", "jump-consistent-hash"))
    return [
        {
            "job": f"route, against the {loop} loop",
            "keys": "emails",
            "mode": mode,
            "peer": f"a {loop} Python loop over {peer}",
            "ours_ns": times[mode],
            "peer_ns": times[loop],
        }
        for mode, loop in ((all_cores, "plain"), (all_cores, "tuned"), (one_thread, "tuned"))
    ]


def memory_fact(job: str, command: list[str], folder: Path) -> dict[str, str]:
    """Peak resident memory by GNU time: a child of this process would count Python's too."""
    usage = folder / "usage"
    with subprocess.Popen(keys_command(STREAMED_KEYS), stdout=subprocess.PIPE) as keys:
        timed = ["time", "--format=%M %e", f"--output={usage}", *command]
        subprocess.run(timed, stdin=keys.stdout, stdout=subprocess.DEVNULL, cwd=folder, check=True)
    if keys.returncode != 0:
        sys.exit(f"{job}: not every key was read")
    kibibytes, seconds = usage.read_text().split()
    return {
        "what": f"peak memory of {job}, on 100 million keys from a pipe",
        "value": f"{int(kibibytes) * 1024 / 1e6:.1f} MB, in {seconds} s",
    }


def memory_facts(shardwise: str, folder: Path) -> list[dict[str, str]]:
    topologies = {
        "old": {"shards": 1024},
        "grown": {"shards": 1280},
        "migrated": {"algorithm": "jumpback", "shards": 1024},
    }
    for name, topology in topologies.items():
        (folder / name).write_text(json.dumps(topology))
    jobs = {
        "route": ["route", "--topology", "old"],
        "plan, 1,024 to 1,280 shards": ["plan", "old", "grown", "--moves", os.devnull],
        "plan, jump to jumpback": ["plan", "old", "migrated", "--moves", os.devnull],
    }
    return [memory_fact(job, [shardwise, *words], folder) for job, words in jobs.items()]


def identify_fact(shardwise: str, folder: Path) -> dict[str, str]:
    """The search is the same whatever it finds. Keys with a shared prefix give it more to try."""
    servers = ",".join(f"192.0.2.{number}:11211" for number in range(1, 51))
    keys = "".join(f"app:user:{number}\n" for number in range(1000)).encode()
    place = [shardwise, "route", "--algorithm", "libmemcached", "--nodes", servers]
    (folder / "seen").write_bytes(subprocess.check_output(place, input=keys))
    with (folder / "many").open("wb") as sink:
        subprocess.run(keys_command(IDENTIFY_BUDGET_KEYS), stdout=sink, check=True)

    def seconds(*words: str) -> float:
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        subprocess.run([shardwise, *words], stdout=quiet, stderr=quiet, cwd=folder, check=True)
        return time.perf_counter() - start

    jobs = (("identify", "--observed", "seen"), ("route", "--shards", "1024", "--keys", "many"))
    rounds = [[seconds(*job) for job in jobs] for _ in range(ROUNDS)]
    identify, route = map(median, zip(*rounds, strict=True))
    return {
        "what": "identify on 50 servers and 1,000 keys, against routing 50 million keys",
        "value": f"{identify / route:.2f} of the time: {identify:.2f} s and {route:.2f} s",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shardwise", help="the absolute path of the command")
    parser.add_argument("results", type=Path)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        results = {
            "language": "Command",
            "harness": f"wall time on {TIMED_KEYS:,} keys",
            "runtime": f"peer on CPython {platform.python_version()}",
            "empty_call_ns": None,
            "rows": speed_rows(arguments.shardwise, Path(folder)),
            "facts": [
                *memory_facts(arguments.shardwise, Path(folder)),
                identify_fact(arguments.shardwise, Path(folder)),
            ],
        }
    text = json.dumps(results, indent=1)
    arguments.results.write_text(text + "\n")
    print(text)


if __name__ == "__main__":
    main()
