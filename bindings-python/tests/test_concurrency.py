"""Threads and processes."""

import contextlib
import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pyarrow as pa
import pytest

from shardwise import Router, shard, shard_many

KEYS = [f"key:{number}" for number in range(100_000)]


@contextlib.contextmanager
def meanwhile(action):
    """Repeats `action` on another thread."""
    done = threading.Event()

    def repeat():
        while not done.wait(0.0001):
            action()

    with ThreadPoolExecutor(1) as pool:
        repeating = pool.submit(repeat)
        try:
            yield
        finally:
            done.set()
        repeating.result()


def test_eight_threads_each_see_one_whole_topology_while_it_is_swapped():
    routers = [Router(["a", "b", "c"], algorithm="ring"), Router(["x", "y"])]
    keys = KEYS[:2000]
    placements = [router.node_many(keys) for router in routers]

    def swap():
        routers[:] = routers[1].with_down([]), routers[0]

    def read(_):
        return all(routers[0].node_many(keys) in placements for _ in range(100))

    with meanwhile(swap), ThreadPoolExecutor(8) as pool:
        assert all(pool.map(read, range(8)))


def assert_releases_the_gil(call):
    turns, interval = [], sys.getswitchinterval()
    # Now the other thread runs only when this one gives the GIL away.
    sys.setswitchinterval(1000)
    try:
        with meanwhile(lambda: turns.append(1)):
            before = len(turns)
            for _ in range(2000):
                call()
                if len(turns) > before + 5:
                    break
            assert len(turns) > before + 5
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("batch", [tuple, np.array, pa.array])
def test_a_large_batch_releases_the_gil(batch):
    assert_releases_the_gil(partial(shard_many, batch(KEYS * 5), 1024))


def test_a_list_that_is_slow_to_place_is_routed_without_the_gil():
    router = Router(shards=2048, down=range(2040))
    assert_releases_the_gil(partial(router.shard_many, KEYS))
    assert router.shard_many(KEYS) == router.shard_many(tuple(KEYS))


def test_other_threads_get_turns_while_a_list_is_read_in_place():
    keys, turns = [bytes(2**17)] * 30_000, []
    with meanwhile(lambda: turns.append(1)):
        before = len(turns)
        shard_many(keys, 1024)
        assert len(turns) > before + 2


@pytest.mark.parametrize("threads", [1, 2])
def test_a_list_may_be_emptied_and_its_keys_freed_during_a_batch(threads):
    size = 2**17
    keys = [bytes(size)] * 30_000
    with meanwhile(keys.clear):
        assert set(shard_many(keys, 1024, threads=threads)) <= {shard(bytes(size), 1024)}


def test_a_bytearray_may_be_resized_during_a_batch():
    key = bytearray(b"a")

    def resize():
        key[:] = b"a" if len(key) > 1 else b"user:123"

    with meanwhile(resize):
        assert set(shard_many([key] * 300_000, 1024)) <= {928, 894}


def test_a_numpy_array_may_be_resized_during_a_batch():
    keys = np.zeros(2_000_000, np.int64)

    def resize():
        # NumPy refuses while a batch holds the array.
        with contextlib.suppress(ValueError):
            keys.resize(5_000_000 if len(keys) < 5_000_000 else 600, refcheck=False)

    with meanwhile(resize):
        for _ in range(30):
            assert np.all(np.asarray(shard_many(keys, 1024)) == shard(0, 1024))


@pytest.mark.filterwarnings("ignore:.*fork.*")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_child_processes_agree_after_a_threaded_batch(method):
    router = Router(["a", "b", "c"], algorithm="ring")
    route = partial(Router.node_many, router, threads=2)
    expected = route(KEYS)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(route, [KEYS]).get(timeout=300) == expected
        assert pool.apply_async(router.node, [KEYS[0]]).get(timeout=300) == expected[0]
        assert pool.apply_async(shard, ["user:123", 1024]).get(timeout=300) == 928
