"""Time a move between Redis servers beside MIGRATE, its pause under load, and the fence."""

import argparse
import socket
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from random import Random
from statistics import median

from moving import Mover, save, work_folder
from peers.processes import free_address, location, running

# Sessions of 80 bytes, every second one with an expiry.
FILL = """
for n = 0, ARGV[1] - 1 do
  local key, value = 'session:' .. n, redis.sha1hex(n) .. redis.sha1hex(-n)
  redis.call('SET', key, value, unpack(n % 2 == 0 and {'EX', 86400} or {}))
end
"""
MIGRATE_BATCH = 1000
LOAD_RATE, LOAD_BATCH = 10_000, 10
PIPELINE = 100
OK = b"+OK\r\n"

# What is sent in one round trip, and the exact reply.
Exchange = tuple[bytes, bytes]


def packed(*words: object) -> bytes:
    texts = [str(word).encode() for word in words]
    return b"*%d\r\n" % len(texts) + b"".join(b"$%d\r\n%s\r\n" % (len(t), t) for t in texts)


def cli(url: str, *words: str, given: bytes = b"") -> str:
    command = ["redis-cli", "-e", "-u", url, *words]
    return subprocess.run(command, input=given, check=True, capture_output=True).stdout.decode()


def connect(url: str) -> socket.socket:
    where = location(url.removeprefix("redis://"))
    assert isinstance(where, tuple)
    return socket.create_connection(where)


@contextmanager
def servers(keys: int) -> Iterator[tuple[Path, list[str]]]:
    """A folder to work in, and the URLs of four servers. Only the first has keys."""
    addresses = []
    with ExitStack() as stack:
        folder = stack.enter_context(work_folder())
        for _ in range(4):
            addresses.append(free_address())
            settings = ["--bind", "127.0.0.1", "--port", addresses[-1].split(":")[1], "--save", ""]
            stack.enter_context(running(["redis-server", *settings], addresses[-1:]))
        urls = [f"redis://{address}" for address in addresses]
        cli(urls[0], "EVAL", FILL, "0", str(keys))
        yield folder, urls


def migrate(source: str, target: str, keys: Sequence[str]) -> float:
    host, port = target.removeprefix("redis://").split(":")
    commands = b"".join(
        packed("MIGRATE", host, port, "", 0, 60_000, "KEYS", *keys[start : start + MIGRATE_BATCH])
        for start in range(0, len(keys), MIGRATE_BATCH)
    )
    start_time = time.perf_counter()
    cli(source, "--pipe", given=commands)
    seconds = time.perf_counter() - start_time
    assert int(cli(target, "DBSIZE")) == len(keys)
    return seconds


def write(url: str, epoch: int, keys: Sequence[str], ending: threading.Event) -> None:
    """Writes at a steady rate. A refused write is dropped, since only the pause is measured."""
    random, due = Random(1), time.perf_counter()
    with connect(url) as server, server.makefile("rb") as replies:
        while not ending.wait(max(0, due - time.perf_counter())):
            due += LOAD_BATCH / LOAD_RATE
            batch = random.choices(keys, k=LOAD_BATCH)
            server.sendall(
                b"".join(packed("FCALL", "shardwise", 0, epoch, "SET", key, due) for key in batch)
            )
            for _ in batch:
                assert replies.readline().startswith((OK, b"-SHARDWISE"))


def move_row(mover_program: str, count: int) -> list[str]:
    with servers(count) as (folder, (a, b, c, d)):
        mover = Mover(mover_program, folder, {"one": a})
        mover.command("init")
        idle = mover.move({"one": a, "two": b})
        keys = cli(b, "KEYS", "session:*").split()

        ending = threading.Event()
        with ThreadPoolExecutor() as threads:
            load = threads.submit(write, b, mover.epoch, keys, ending)
            try:
                busy = mover.move({"one": a, "two": c}, "--keep-old")
            finally:
                ending.set()
            load.result()
        # The peer is handed the list of the keys, at a server that has no others.
        peer = migrate(c, d, keys)
    pause = max(home["pause_ms"] or 0 for home in busy.report["homes"])
    return [
        *(f"{number:,}" for number in (count, len(keys))),
        *(f"{seconds:.2f}" for seconds in (idle.seconds, peer)),
        f"{idle.seconds / peer:.1f}x",
        f"{pause:.1f}",
        f"{max(idle.peak_megabytes, busy.peak_megabytes):.0f}",
    ]


def rate(url: str, exchanges: Sequence[Exchange]) -> float:
    """How often one connection can go through the exchanges in a second."""
    with connect(url) as server:
        start, count = time.perf_counter(), 0
        while (elapsed := time.perf_counter() - start) < 0.5:
            for request, reply in exchanges:
                server.sendall(request)
                assert server.recv(len(reply), socket.MSG_WAITALL) == reply
            count += 1
    return count / elapsed


def fence_rows(mover_program: str, rounds: int) -> list[list[str]]:
    with servers(PIPELINE) as (folder, (url, *_)):
        mover = Mover(mover_program, folder, {"one": url})
        mover.command("init")

        def sets(count: int, *before: object) -> bytes:
            return b"".join(packed(*before, "SET", f"session:{n}", n) for n in range(count))

        def kept(job: str, count: int, *fenced: Exchange) -> list[str]:
            bare = [(sets(count), OK * count)]
            pairs = [(rate(url, bare), rate(url, fenced)) for _ in range(rounds)]
            without, within = (median(side) for side in zip(*pairs, strict=True))
            return [job, f"{without:,.0f}", f"{within:,.0f}", f"{within / without:.2f}"]

        call = ("FCALL", "shardwise", 0, mover.epoch)
        watch = packed("WATCH", "shardwise:fence", "shardwise:pause")
        enter = watch + packed("FCALL", "shardwise_enter", 0, mover.epoch), OK * 2
        transaction = (
            packed("MULTI") + sets(PIPELINE) + packed("EXEC"),
            OK + b"+QUEUED\r\n" * PIPELINE + b"*%d\r\n" % PIPELINE + OK * PIPELINE,
        )
        each = sets(PIPELINE, *call), OK * PIPELINE
        return [
            kept("a `SET`", 1, (sets(1, *call), OK)),
            kept(f"a pipeline of {PIPELINE}, as one transaction", PIPELINE, enter, transaction),
            kept("that pipeline, with an `FCALL` for each", PIPELINE, each),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mover")
    parser.add_argument("output")
    parser.add_argument("--keys", type=int, nargs="+", default=[100_000, 2_000_000])
    parser.add_argument("--rounds", type=int, default=5, help="of the fence's cost")
    arguments = parser.parse_args()
    moves = [move_row(arguments.mover, count) for count in arguments.keys]
    header = "keys | keys moved | move, s | `MIGRATE`, s | move / `MIGRATE` | pause, ms | peak, MB"
    rates = ["work", "a second, with no fence", "with it", "share kept"]
    tables = {
        "redis_move": [header.split(" | "), *moves],
        "redis_fence": [rates, *fence_rows(arguments.mover, arguments.rounds)],
    }
    save(arguments.output, tables)


if __name__ == "__main__":
    main()
