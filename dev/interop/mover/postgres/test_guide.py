"""docs/guides/move-data.md shows the code that is tested, and a session that works."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mover.harness import ROOT, guides
from peers.postgres import program
from peers.processes import TIMEOUT, free_address

GUIDE = "move-data.md"


@pytest.mark.parametrize("language", guides.HELPERS)
def test_the_code_is_the_examples(language):
    guides.assert_quotes_the_examples(GUIDE, "postgres", language)


def test_the_session(cluster, stack, tmp_path):
    shutil.copy(ROOT / "examples/postgres/schema.sql", tmp_path)
    shutil.copytree(ROOT / "examples/postgres/python", tmp_path / "python")
    (tmp_path / "bin").mkdir()
    for command in [os.environ["SHARDWISE"], os.environ["SHARDWISE_MOVE"]]:
        (tmp_path / "bin" / Path(command).name).symlink_to(command)
    folders = [tmp_path / "bin", Path(sys.executable).parent, Path(program("psql")).parent]
    host, port = cluster.server.address.split(":")
    environment = os.environ | {"PGHOST": host, "PGPORT": port, "PGUSER": "postgres"}
    environment["PATH"] = ":".join([*map(str, folders), os.environ["PATH"]])
    shell = {"cwd": tmp_path, "env": environment, "text": True}

    def without_times(text):
        return re.sub(r"\d+ ms", "N ms", text).strip()

    [session] = guides.blocks(GUIDE, "console")
    session = session.replace("8001", free_address().split(":")[1])
    for step in re.split(r"(?m)^\$ ", session)[1:]:
        command, _, expected = step.partition("\n")
        if command.endswith("&"):
            service = subprocess.Popen(["bash", "-c", f"exec {command[:-1]}"], **shell)
            stack.enter_context(service)
            stack.callback(service.kill)
            continue
        done = subprocess.run(
            ["bash", "-c", command], capture_output=True, timeout=TIMEOUT, **shell
        )
        assert done.returncode == 0, done.stderr
        # The mover's progress and its retries on a busy machine are no part of the session.
        printed = done.stdout if "shardwise-move" in command else done.stdout + done.stderr
        assert without_times(re.sub(r"(?m)^Waited: .*\n", "", printed)) == without_times(expected)
