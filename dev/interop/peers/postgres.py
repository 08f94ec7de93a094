"""Runs Debian's PostgreSQL on the loopback interface, with data that is thrown away."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .processes import TIMEOUT, free_address, running

# PostgreSQL refuses to run as root. Unlike su, setpriv keeps its pid for the server.
AS_POSTGRES = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
AS_OWNER = AS_POSTGRES if os.getuid() == 0 else []


def program(name: str) -> str:
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if not found:
        raise FileNotFoundError(f"{name} is missing; see .ci/debian-packages")
    return str(found[-1])


class Server:
    """One server, which can be stopped and started again on its data and its address."""

    def __init__(self, folder: Path, programs: Path | None = None) -> None:
        self.folder = folder
        self.programs = programs or Path(program("postgres")).parent
        self.address = free_address()
        # A database's name can be added to this.
        self.url = f"postgresql://postgres@{self.address}/"
        self.started = ExitStack()
        folder.chmod(0o700)
        give_to_owner(folder)

    def run(self, name: str, *arguments: str) -> None:
        command = [*AS_OWNER, str(self.programs / name), *arguments, "-D", str(self.folder)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stderr)

    def create(self) -> None:
        self.run("initdb", "--no-sync", "-Upostgres", "-Atrust", "-EUTF8", "--no-locale")

    def start(self, *settings: str) -> None:
        listen = ["-h", "127.0.0.1", "-p", self.address.split(":")[1], "-k", "", "-F", "-N", "200"]
        command = [*AS_OWNER, str(self.programs / "postgres"), "-D", str(self.folder), *listen]
        command += [f"--{setting}" for setting in settings]
        process = self.started.enter_context(running(command, [self.address]))
        # This signal stops the child processes too, at once, so the next start is a recovery.
        self.started.callback(process.wait)
        self.started.callback(process.send_signal, signal.SIGQUIT)
        deadline = time.monotonic() + TIMEOUT
        while subprocess.run([program("pg_isready"), "-q", "-d", self.url]).returncode:
            assert time.monotonic() < deadline, "PostgreSQL did not become ready"

    def stop(self) -> None:
        self.started.close()


def give_to_owner(path: Path) -> None:
    if AS_OWNER:
        shutil.chown(path, "postgres")


@contextmanager
def server() -> Iterator[str]:
    """Gives the URL of a new server."""
    with tempfile.TemporaryDirectory() as folder:
        new = Server(Path(folder))
        new.create()
        with new.started:
            new.start()
            yield new.url


def psql(url: str, script: str, *flags: str) -> str:
    command = [program("psql"), "-X", "-q", "-v", "ON_ERROR_STOP=1", *flags, url]
    done = subprocess.run(command, input=script.encode(), capture_output=True)
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    return done.stdout.decode()
