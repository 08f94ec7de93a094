"""Shardwise places fresh keys exactly as each real system does. SEED=N repeats a run."""

import json
import os
import shutil
from dataclasses import replace
from random import Random

import pytest

from peers import libraries
from peers.case import FOLDER, Failure, Keys, fresh_keys
from peers.table import DOWN, PEERS

SEED = os.environ.get("SEED") or str(Random().getrandbits(32))


@pytest.fixture(autouse=True)
def folder():
    FOLDER.mkdir(mode=0o700)
    yield
    shutil.rmtree(FOLDER)


def for_algorithm(case, algorithm):
    return replace(case, topology={"algorithm": algorithm, **case.topology})


def shardwise(case, keys):
    topology, removed = dict(case.topology), case.failure is Failure.REMOVED
    if removed:
        topology["nodes"] = topology["nodes"][1:]
    elif case.failure:
        topology["down"] = [0]
    if case.keys is Keys.PYTHON_BYTES:
        keys = [str(key).encode() for key in keys]
    file = FOLDER / "topology.json"
    file.write_text(json.dumps(topology))
    # JSON Lines, since a key a line cannot hold the empty key.
    options = ["--topology", str(file), "--column", "key", "--encoding", "hex", "--json"]
    lines = libraries.output_lines(
        [os.environ["SHARDWISE"], "route", *options],
        [json.dumps({"key": key.hex()}) for key in keys],
    )
    return [json.loads(line)["shard"] + removed for line in lines]


def differences(peer_place, case, kind):
    """Each key that is placed differently, with the peer's shard and Shardwise's."""
    keys = fresh_keys(case, kind, Random(f"{SEED} {case.topology['algorithm']} {case.note}"))
    placed = zip(keys, peer_place(case, keys), shardwise(case, keys), strict=True)
    return [(key, theirs, ours) for key, theirs, ours in placed if theirs != ours]


@pytest.mark.parametrize(
    ("peer", "case"),
    [
        pytest.param(peer, case, id=f"{peer.algorithm}: {case.note}")
        for peer in PEERS
        for case in peer.cases
    ],
)
def test_no_key_moves(peer, case):
    moved = differences(peer.place, for_algorithm(case, peer.algorithm), case.keys or peer.keys)
    assert not moved[:5], f"{len(moved)} keys differ with SEED={SEED}"


def test_spymemcached_does_not_fail_over_to_the_next_point():
    """This is why it refuses `down`. It also shows that the comparison can fail."""
    case = for_algorithm(replace(DOWN, failure=Failure.REMOVED), "spymemcached")
    assert len(differences(libraries.java, case, Keys.TEXT)) > 1000
