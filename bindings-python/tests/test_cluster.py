"""What Python adds to a cluster. The vectors have its answers."""

import copy
import gc
import inspect
import json
import multiprocessing
import pickle
import threading
import uuid
from array import array

import pytest

from shardwise import Cluster, Route, ShardwiseError


def at(epoch, **fields):
    return json.dumps({"epoch": epoch, "nodes": ["a", "b", "c"], **fields})


def test_an_exception_closes_a_route_and_a_lease():
    cluster = Cluster.from_json(at(1))
    with pytest.raises(KeyError), cluster.route("key") as route, cluster.acquire("key"):
        cluster.update(at(2).encode())
        assert (cluster.settled_epoch, sum(cluster.loads.values())) == (1, 1)
        raise KeyError
    assert (cluster.settled_epoch, sum(cluster.loads.values())) == (2, 0)
    assert repr(route) == f'<Route(epoch=1, read=["{route.read[0]}"], write=["{route.write[0]}"])>'
    assert repr(cluster) == "<Cluster(epoch=2, steady, homes=3)>"


def test_a_collected_route_still_holds_the_settled_epoch_back():
    cluster = Cluster.from_json(at(1))
    cluster.route("key")
    cluster.update(at(2))
    gc.collect()
    assert cluster.settled_epoch == 1


def test_a_route_outlives_its_cluster():
    route = Cluster.from_json('{"nodes": ["a"]}').route("key")
    gc.collect()
    route.close()
    assert route.read == ["a"]


def test_a_lease_has_the_bound_that_its_signature_shows():
    cluster = Cluster.from_json(at(1))
    for _ in range(120):
        cluster.acquire("hot")
    assert inspect.signature(cluster.acquire).parameters["max_load"].default == 1.25
    assert max(cluster.loads.values()) == 120 / 3 * 1.25


def test_keys_and_counts_are_those_of_a_router():
    cluster = Cluster.from_json(at(1))
    for key in [uuid.UUID(int=7), bytearray(b"k"), memoryview(b"key"), 2**64 - 1]:
        with cluster.route(key, replicas=2) as route, cluster.acquire(key) as lease:
            assert route.read == cluster.router.replica_nodes(key, 2)
            assert lease.home == route.read[0]
    for call, code, words in [
        (lambda: cluster.route(1.5), "wrong_type", "float"),
        (lambda: cluster.route("\ud800"), "invalid_text", "surrogate"),
        (lambda: cluster.route("key", 1.5), "invalid_replica_count", "1.5"),
        (lambda: cluster.route("key", True), "invalid_replica_count", "True"),
        (lambda: cluster.acquire("key", "2"), "invalid_max_load", "'2'"),
        (lambda: cluster.update(None), "wrong_type", "JSON must be text or bytes"),
        (lambda: cluster.set_down("a"), "invalid_topology", "down must be a list"),
    ]:
        with pytest.raises((ShardwiseError, TypeError), match=words) as caught:
            call()
        assert caught.value.code == code
    cluster.update(at(2))
    assert cluster.settled_epoch == 2


def test_it_is_made_only_from_json_and_never_copied():
    cluster = Cluster.from_json(at(1))
    for call in [Cluster, Route, lambda: pickle.dumps(cluster), lambda: copy.copy(cluster)]:
        with pytest.raises(TypeError):
            call()


def test_threads_route_while_another_updates():
    cluster, faults = Cluster.from_json(at(1)), []

    def route_until_the_end():
        while cluster.epoch < 100:
            with cluster.route("key") as route:
                if cluster.settled_epoch > route.epoch:
                    faults.append(route)

    threads = [threading.Thread(target=route_until_the_end) for _ in range(3)]
    for thread in threads:
        thread.start()
    for epoch in range(2, 101):
        cluster.update(at(epoch, algorithm="ring"))
    for thread in threads:
        thread.join()
    assert (faults, cluster.settled_epoch) == ([], 100)


def test_a_child_that_is_forked_during_an_update_can_update():
    cluster, is_done = Cluster.from_json(at(0)), threading.Event()

    def update_until_the_end():
        while not is_done.is_set():
            for points in (20_000, 20_001):
                cluster.update(at(0, algorithm="ring", points=points))

    thread = threading.Thread(target=update_until_the_end)
    thread.start()
    try:
        for _ in range(5):
            child = multiprocessing.get_context("fork").Process(target=cluster.update, args=[at(1)])
            child.start()
            child.join(60)
            child.kill()
            assert child.exitcode == 0
    finally:
        is_done.set()
        thread.join()


def test_a_batch_is_routed_alike_in_every_form():
    cluster = Cluster.from_json('{"epoch": 1, "nodes": ["a", "b", "c"]}')
    keys, expected = range(70_000), {}
    for position, node in enumerate(cluster.router.node_many(keys)):
        expected.setdefault(node, []).append(position)
    for form in (keys, list(keys), map(str, keys), array("q", keys)):
        with cluster.route_many(form) as route:
            assert (route.read, route.write) == (expected, [expected])
    for wrong, index in [("key", None), (["key", None], 1)]:
        with pytest.raises(TypeError) as caught:
            cluster.route_many(wrong)
        assert caught.value.index == index
    cluster.update('{"epoch": 2, "nodes": ["a"]}')
    assert cluster.settled_epoch == 2


@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_in_a_child_only_the_routes_of_the_thread_that_forked_count():
    cluster, is_open, is_done = Cluster.from_json(at(1)), threading.Event(), threading.Event()

    def route_until_the_end():
        with cluster.route("key"), cluster.acquire("key"):
            is_open.set()
            while not is_done.is_set():
                cluster.route("key").close()

    def in_the_child():
        cluster.update(at(3))
        assert (cluster.settled_epoch, sum(cluster.loads.values())) == (2, 0)
        own.close()
        assert cluster.settled_epoch == 3

    thread = threading.Thread(target=route_until_the_end)
    thread.start()
    try:
        is_open.wait()
        cluster.update(at(2))
        with cluster.route("key") as own:
            for _ in range(5):
                child = multiprocessing.get_context("fork").Process(target=in_the_child)
                child.start()
                child.join(60)
                child.kill()
                assert child.exitcode == 0
        assert (cluster.settled_epoch, sum(cluster.loads.values())) == (1, 1)
    finally:
        is_done.set()
        thread.join()


def test_the_router_is_made_once_for_each_change():
    cluster = Cluster.from_json(at(1))
    assert cluster.router is cluster.router
    cluster.set_down(["a"])
    assert cluster.router.down == ["a"]
    cluster.update(at(2, nodes=["d"]))
    assert cluster.router.nodes == ["d"]
