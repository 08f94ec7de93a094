"""Many threads on one router, cluster or list. A Python with no GIL runs them truly at once."""

import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor

from shardwise import Cluster, Router, shard, shard_many

THREADS = 8
KEYS = [f"clé:{number}" for number in range(3000)]


def on_threads(work):
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, range(THREADS)))


def test_importing_leaves_the_gil_as_it_was():
    has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
    assert has_gil != bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


def test_threads_share_a_router():
    router = Router([f"node-{number}" for number in range(20)], algorithm="ring")
    expected = router.node_many(key.encode() for key in KEYS)

    def work(_):
        for _ in range(20):
            assert list(map(router.node, KEYS)) == router.node_many(KEYS) == expected
            assert router.replica_nodes_many(KEYS, 2)[::2] == expected
            assert router.with_down([]) == router

    on_threads(work)


def test_a_list_may_be_rewritten_while_others_route_it():
    keys = ["a" * 40] * 2000

    def work(thread):
        for turn in range(200):
            if thread % 2:
                keys[:] = ["".join(["a"] * 40) for _ in range(turn * 7)]
            else:
                assert set(shard_many(keys, 1024)) <= {shard("a" * 40, 1024)}

    on_threads(work)


def test_threads_share_a_cluster_that_changes():
    def document(epoch):
        return f'{{"epoch": {epoch}, "nodes": ["a{epoch}", "b{epoch}"]}}'

    cluster = Cluster.from_json(document(1))

    def work(thread):
        for turn, key in enumerate(KEYS):
            if thread == 0:
                cluster.update(document(turn + 1))
            with cluster.route(key, 2) as route, cluster.acquire(key):
                assert sorted(route.write) == [f"a{route.epoch}", f"b{route.epoch}"]
                assert cluster.settled_epoch <= route.epoch

    on_threads(work)
    assert cluster.settled_epoch == len(KEYS) and not any(cluster.loads.values())
