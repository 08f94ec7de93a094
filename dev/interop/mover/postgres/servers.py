"""The PostgreSQL servers of the tests, and PgBouncer."""

import re
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import psycopg

from mover.harness import TOOLS
from peers.postgres import AS_OWNER, Server, give_to_owner, program
from peers.processes import free_address, running

DEBIAN = "debian"


def sql(url: str, statement: str, *values: object) -> list[tuple[Any, ...]]:
    """Runs statements in a session of their own, without entering, and gives any rows."""
    with psycopg.connect(url, autocommit=True) as session:
        cursor = session.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else []


def value(url: str, statement: str, *values: object) -> Any:
    [[found]] = sql(url, statement, *values)
    return found


def owned_folder(stack: ExitStack) -> Path:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    give_to_owner(folder)
    return folder


def new_server(stack: ExitStack, version: str = DEBIAN) -> Server:
    """A server that has its data, and is not started yet. It is stopped with the stack."""
    programs = None
    if version != DEBIAN:
        # The server's user may have no right to enter the clone.
        copy = owned_folder(stack) / "conda"
        unused = shutil.ignore_patterns("include", "man", "doc", "terminfo", "*.a")
        shutil.copytree(TOOLS / f"conda/postgres{version}", copy, symlinks=True, ignore=unused)
        programs = copy / "bin"
    server = Server(owned_folder(stack), programs)
    server.create()
    stack.callback(server.stop)
    return server


def standby_of(primary: Server, stack: ExitStack) -> Server:
    standby = Server(owned_folder(stack))
    standby.run("pg_basebackup", "-d", primary.url, "-R", "--no-sync", "--checkpoint=fast")
    stack.callback(standby.stop)
    standby.start()
    return standby


def pgbouncer(server: Server, stack: ExitStack) -> str:
    """Pools the server's databases by transaction, and gives the pooler's address."""
    folder, address = owned_folder(stack), free_address()
    (folder / "users").write_text('"postgres" ""\n')
    (folder / "pgbouncer.ini").write_text(f"""
[databases]
* = host=127.0.0.1 port={server.address.split(":")[1]}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {address.split(":")[1]}
unix_socket_dir =
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = 2
""")
    command = [*AS_OWNER, "/usr/sbin/pgbouncer", str(folder / "pgbouncer.ini")]
    stack.enter_context(running(command, [address]))
    return address


def dump(url: str, *flags: str) -> str:
    return subprocess.check_output([program("pg_dump"), *flags, url], text=True)


def set_sequences_apart(refusal: str) -> None:
    """Runs the SQL that the mover printed for each home, as a user would paste it."""
    scripts = re.findall(r"-- in (\S+)\n((?:\s*BEGIN.*\n)+)", refusal)
    assert scripts, refusal
    for home, script in scripts:
        sql(home, script)
