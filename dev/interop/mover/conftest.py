import shutil
from contextlib import ExitStack

import pytest

from mover.harness.command import Mover
from peers.case import FOLDER


@pytest.fixture(scope="session", autouse=True)
def servers_folder():
    FOLDER.mkdir(mode=0o700)
    yield
    shutil.rmtree(FOLDER)


@pytest.fixture
def stack():
    """What a test enters here is closed when the test ends."""
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def mover(tmp_path, stack):
    return Mover(tmp_path, stack)
