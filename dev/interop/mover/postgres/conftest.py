from contextlib import ExitStack, closing
from functools import cache

import pytest

from .cluster import Cluster
from .servers import DEBIAN, new_server


@pytest.fixture(scope="session")
def server_of(servers_folder):
    """Gives the one server of a version, which the tests share."""
    with ExitStack() as stack:

        @cache
        def start(version):
            server = new_server(stack, version)
            server.start("autovacuum=off", "jit=off")
            return server

        yield start


@pytest.fixture
def version():
    return DEBIAN


@pytest.fixture
def cluster(mover, stack, server_of, version):
    return stack.enter_context(closing(Cluster(mover, server_of(version))))


@pytest.fixture
def notes(cluster):
    """A fenced home a with 200 notes of 40 tenants, and an empty b."""
    cluster.prepare().init()
    return cluster
