import shutil

import pytest

from peers.case import FOLDER
from peers.families import all_peers
from peers.observation import observe
from peers.processes import kept, stop_kept, until_the_end


@pytest.fixture(scope="session", autouse=True)
def folder():
    FOLDER.mkdir(mode=0o700)
    with until_the_end:
        yield
    stop_kept(kept)
    shutil.rmtree(FOLDER)


@pytest.fixture(
    scope="session",
    params=[
        pytest.param((peer, case), id=f"{peer.name}: {case.note}")
        for peer in all_peers()
        for case in peer.cases
    ],
)
def observed(request):
    """Each case of each peer. The real system is asked once, for all the tests that take this."""
    return observe(*request.param)
