import inspect

import pytest

from .cluster import Cluster, every_type
from .servers import PROGRAMS


@pytest.fixture
def product():
    return "redis"


def pytest_generate_tests(metafunc):
    """A test that names `product` itself runs on both servers."""
    if "product" in inspect.signature(metafunc.function).parameters:
        metafunc.parametrize("product", PROGRAMS)


@pytest.fixture
def empty(mover, stack, product):
    return Cluster(mover, stack, product)


@pytest.fixture
def cluster(empty):
    """One fenced home, a, with keys of every type."""
    return empty.fill("a", every_type(20)).init()
