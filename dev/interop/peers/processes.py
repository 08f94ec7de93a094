"""Starts, talks to and stops servers on the loopback interface and on Unix sockets."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from io import BufferedReader
from pathlib import Path
from typing import TypeVar

from .case import FOLDER

TIMEOUT = 120
# Few enough requests in flight that neither side's buffers fill.
PIPELINED = 100
LOOPBACK = {"127.0.0.1": "127.0.0.1", "localhost": "127.0.0.1", "::1": "::1"}

Reply = TypeVar("Reply")
Location = str | tuple[str, int]
# The servers that outlive a case, each with its command.
kept: dict[Location, tuple[Sequence[str], ExitStack]] = {}
# What is started once, for all the tests.
until_the_end = ExitStack()


def location(address: str) -> Location:
    """Where `/path`, `unix:/path` or a loopback `host:port` leads. Any other host is an error."""
    if address.startswith(("/", "unix:")):
        return address.removeprefix("unix:")
    host, _, port = address.rpartition(":")
    return LOOPBACK[host.strip("[]")], int(port)


def endpoint(address: str) -> tuple[socket.socket, Location]:
    """A new socket for the address, and where it leads."""
    where = location(address)
    if isinstance(where, str):
        return socket.socket(socket.AF_UNIX), where
    return socket.socket(socket.AF_INET6 if ":" in where[0] else socket.AF_INET), where


@contextmanager
def refusing(addresses: Iterable[str]) -> Iterator[None]:
    """Holds the addresses without listening, as failed servers. Fails if one is another's."""
    with ExitStack() as stack:
        for address in addresses:
            stop_kept([location(address)])
            holder, where = endpoint(address)
            stack.enter_context(holder).setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                holder.bind(where)
            except OSError as error:
                raise OSError(f"the tests need {address} to be free: {error}") from error
            if isinstance(where, str):
                stack.callback(os.unlink, where)
        yield


def free_address() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def is_listening(address: str) -> bool:
    client, where = endpoint(address)
    with client:
        return client.connect_ex(where) == 0


@contextmanager
def running(
    command: Sequence[str], addresses: Sequence[str], **environment: str
) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a server, which must listen on just these addresses, until the block ends."""
    program = shutil.which(command[0], path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        raise FileNotFoundError(f"{command[0]} is missing; see .ci/debian-packages")
    # So that no request can reach a server that was there already.
    with refusing(addresses):
        pass
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [program, *command[1:]],
            cwd=FOLDER,
            env=os.environ | environment,
            stdout=log,
            stderr=log,
        )
        try:
            deadline = time.monotonic() + TIMEOUT
            while not all(map(is_listening, addresses)):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"{command[0]} did not start: {log.read().decode()}")
                time.sleep(0.01)
            yield process
        finally:
            process.kill()
            process.wait()
            for path in (a.removeprefix("unix:") for a in addresses):
                if path.startswith("/"):
                    Path(path).unlink(missing_ok=True)


def keep_running(command: Sequence[str], address: str) -> None:
    """Starts a server unless it runs. It stays until its address is needed, or the tests end."""
    where = location(address)
    if where not in kept or kept[where][0] != command:
        stack = ExitStack()
        stack.enter_context(running(command, [address]))
        kept[where] = command, stack


def stop_kept(locations: Iterable[Location]) -> None:
    for where in kept.keys() & locations:
        kept.pop(where)[1].close()


def exchange(
    address: str,
    requests: Sequence[bytes],
    read: Callable[[BufferedReader], Reply],
    in_flight: int = PIPELINED,
) -> list[Reply]:
    """Sends each request, and reads a reply to each."""
    client, where = endpoint(address)
    replies = []
    with client, client.makefile("rb") as stream:
        client.settimeout(TIMEOUT)
        client.connect(where)
        for start in range(0, len(requests), in_flight):
            batch = requests[start : start + in_flight]
            client.sendall(b"".join(batch))
            replies += [read(stream) for _ in batch]
    return replies


def read_line(stream: BufferedReader) -> bytes:
    line = stream.readline()
    if not line:
        raise ConnectionError("the server closed the connection")
    return line.rstrip()


def read_head(stream: BufferedReader) -> dict[bytes, bytes]:
    """The headers of an HTTP reply that has no body."""
    head = list(iter(lambda: read_line(stream), b""))
    return dict(line.split(b": ", 1) for line in head[1:])
