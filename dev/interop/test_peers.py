"""Shardwise places fresh keys exactly as each real system does."""

import json
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from shardwise import Router

from peers.case import Failure
from peers.families import all_peers
from peers.families.jvm_databases import RINGS, cassandra
from peers.families.proxies import TWO_ADDRESSES, nginx_replies
from peers.observation import SEED, differences, observe
from peers.sets import DOWN, nodes
from peers.typed import texts


def test_no_key_moves(observed):
    moved = differences(observed)
    assert not moved[:5], f"{len(moved)} keys differ with SEED={SEED}"


def test_spymemcached_does_not_fail_over_to_the_next_point():
    """This is why it refuses `down`. It also shows that the comparison can fail."""
    peer = next(peer for peer in all_peers() if peer.name == "spymemcached")
    assert len(differences(observe(peer, replace(DOWN, failure=Failure.REMOVED)))) > 1000


def test_nginx_takes_turns_among_the_addresses_of_one_name():
    """This is why such a name is one node, and Shardwise cannot tell the address."""
    [(name, addresses)] = TWO_ADDRESSES.items()
    replies = nginx_replies(nodes("one name", [name]), [b"one key"] * 4)
    assert sorted(headers[b"Address"].decode() for headers in replies) == sorted(addresses * 2)


@pytest.mark.parametrize("count", [2, 3, 5])
@pytest.mark.parametrize("ring", RINGS, ids=lambda ring: f"Cassandra: {ring.note}")
def test_replicas_come_in_the_strategys_order(ring, count):
    ring = replace(ring, topology={"algorithm": "cassandra", **ring.topology})
    keys = texts(Random(SEED))
    setups = [(f"replicas={count}", f"replica={place}") for place in range(count)]
    places = [cassandra(replace(ring, setup=setup), keys) for setup in setups]
    theirs = [[ring.servers[node].name for node in nodes] for nodes in zip(*places, strict=True)]
    router = Router(**ring.topology)
    assert [router.replica_nodes(key, count) for key in keys] == theirs


@pytest.mark.parametrize("vindex", ["xxhash", "hash"])
def test_vitess_keyspace_ids_are_those_of_its_own_tests(vindex):
    """Vitess itself is not run."""
    record = Path(__file__).parents[2] / "vectors/recorded/vitess.json"
    theirs = json.loads(record.read_bytes())["keyspace_ids"][vindex]
    router = Router(["-80", "80-"], algorithm="vitess", vindex=vindex)
    for key, keyspace_id in theirs.items():
        assert router.explain(key).hash == int(keyspace_id, 16)
        assert router.node(key) == ("-80" if keyspace_id < "80" else "80-")
