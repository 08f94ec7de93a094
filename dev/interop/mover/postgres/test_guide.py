"""docs/guides/move-data.md shows the code that is tested, and a session that works."""

import os
import shutil
from pathlib import Path

import pytest

from mover.harness import ROOT, guides
from peers.postgres import program
from peers.processes import free_address

GUIDE = "move-data.md"


@pytest.mark.parametrize("language", guides.HELPERS)
def test_the_code_is_the_examples(language):
    guides.assert_quotes_the_examples(GUIDE, "postgres", language)


def test_the_session(cluster, stack, tmp_path):
    shutil.copy(ROOT / "examples/postgres/schema.sql", tmp_path)
    shutil.copytree(ROOT / "examples/postgres/python", tmp_path / "python")
    host, port = cluster.server.address.split(":")
    path = f"{Path(program('psql')).parent}:{os.environ['PATH']}"
    environment = {"PGHOST": host, "PGPORT": port, "PGUSER": "postgres", "PATH": path}
    ports = {"8001": free_address().split(":")[1]}
    guides.assert_the_session_works(GUIDE, tmp_path, stack, ports, **environment)
