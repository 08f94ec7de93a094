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
LOOPBACK = {"127.0.0.1": socket.AF_INET, "localhost": socket.AF_INET, "::1": socket.AF_INET6}

Reply = TypeVar("Reply")


def endpoint(address: str) -> tuple[socket.socket, str | tuple[str, int]]:
    """A new socket for `/path`, `unix:/path` or a loopback `host:port`, and where it leads."""
    if address.startswith(("/", "unix:")):
        return socket.socket(socket.AF_UNIX), address.removeprefix("unix:")
    host, _, port = address.rpartition(":")
    host = host.strip("[]")
    return socket.socket(LOOPBACK[host]), (host, int(port))


@contextmanager
def refusing(addresses: Iterable[str]) -> Iterator[None]:
    """Holds the addresses without listening, as failed servers. Fails if one is another's."""
    with ExitStack() as stack:
        for address in addresses:
            holder, where = endpoint(address)
            stack.enter_context(holder).setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                holder.bind(where)
            except OSError as error:
                raise OSError(f"the tests need {address} to be free: {error}") from error
            if isinstance(where, str):
                stack.callback(os.unlink, where)
        yield


def is_listening(address: str) -> bool:
    client, where = endpoint(address)
    with client:
        return client.connect_ex(where) == 0


@contextmanager
def running(command: Sequence[str], addresses: Sequence[str]) -> Iterator[None]:
    """Runs a server, which must listen on just these addresses, until the block ends."""
    program = shutil.which(command[0], path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        raise FileNotFoundError(f"{command[0]} is missing; see .ci/debian-packages")
    # So that no request can reach a server that was there already.
    with refusing(addresses):
        pass
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([program, *command[1:]], cwd=FOLDER, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + TIMEOUT
            while not all(map(is_listening, addresses)):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"{command[0]} did not start: {log.read().decode()}")
                time.sleep(0.01)
            yield
        finally:
            process.kill()
            process.wait()
            for path in (a.removeprefix("unix:") for a in addresses):
                if path.startswith("/"):
                    Path(path).unlink(missing_ok=True)


def exchange(
    address: str, requests: Sequence[bytes], read: Callable[[BufferedReader], Reply]
) -> list[Reply]:
    """Sends each request, and reads a reply to each."""
    client, where = endpoint(address)
    replies = []
    with client, client.makefile("rb") as stream:
        client.settimeout(TIMEOUT)
        client.connect(where)
        for start in range(0, len(requests), PIPELINED):
            batch = requests[start : start + PIPELINED]
            client.sendall(b"".join(batch))
            replies += [read(stream) for _ in batch]
    return replies


def read_line(stream: BufferedReader) -> bytes:
    line = stream.readline()
    if not line:
        raise ConnectionError("the server closed the connection")
    return line.rstrip()
