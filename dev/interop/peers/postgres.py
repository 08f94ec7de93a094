"""Runs Debian's PostgreSQL on the loopback interface, with data that is thrown away."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .processes import TIMEOUT, free_address, running


def program(name: str) -> str:
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if not found:
        raise FileNotFoundError(f"{name} is missing; see .ci/debian-packages")
    return str(found[-1])


@contextmanager
def server() -> Iterator[str]:
    """Gives the server's URL, to which a database's name can be added."""
    address = free_address()
    with tempfile.TemporaryDirectory() as folder:
        # PostgreSQL refuses to run as root. Unlike su, setpriv keeps its pid for the server.
        as_owner = []
        if os.getuid() == 0:
            shutil.chown(folder, "postgres")
            as_owner = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
        initdb = [program("initdb"), "--no-sync", "-Upostgres", "-Atrust", "-EUTF8", "--no-locale"]
        subprocess.run([*as_owner, *initdb, folder], cwd=folder, check=True, capture_output=True)
        settings = ["-h", "127.0.0.1", "-p", address.split(":")[1], "-k", "", "-F", "-N", "200"]
        with running(
            [*as_owner, program("postgres"), "-D", folder, *settings], [address]
        ) as process:
            url = f"postgresql://postgres@{address}/"
            deadline = time.monotonic() + TIMEOUT
            while subprocess.run([program("pg_isready"), "-q", "-d", url]).returncode:
                assert time.monotonic() < deadline, "PostgreSQL did not become ready"
            try:
                yield url
            finally:
                # This signal stops its child processes too.
                process.send_signal(signal.SIGQUIT)
                process.wait()


def psql(url: str, script: str, *flags: str) -> str:
    command = [program("psql"), "-X", "-q", "-v", "ON_ERROR_STOP=1", *flags, url]
    done = subprocess.run(command, input=script.encode(), capture_output=True)
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    return done.stdout.decode()
