"""Where a real system put fresh keys, and where Shardwise puts them. SEED=N repeats a run."""

import json
import os
import subprocess
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from .case import FOLDER, Case, Failure, Keys, Peer, fresh_keys
from .processes import TIMEOUT

SEED = os.environ.get("SEED") or str(Random().getrandbits(32))


@dataclass(frozen=True)
class Observation:
    peer: Peer
    case: Case
    # What should equal the system as it ran: a failed server is down in it, or left out.
    topology: dict[str, Any]
    # As Shardwise is given them.
    keys: list[bytes]
    # Where the system put each key: as the topology's shard, and as its operator knows the place,
    # which is the server's address or the partition's number.
    shards: list[int]
    homes: list[str]


def observe(peer: Peer, case: Case) -> Observation:
    topology = {"algorithm": peer.algorithm, **case.topology}
    case = replace(case, topology=dict(topology), keys=case.keys or peer.keys)
    keys = fresh_keys(case, case.keys or peer.keys, Random(f"{SEED} {peer.name} {case.note}"))
    shards = peer.place(case, keys)
    addresses = [server.address for server in case.servers]
    homes = [addresses[shard] if addresses else str(shard) for shard in shards]
    if case.failure is Failure.REMOVED:
        topology["nodes"] = topology["nodes"][1:]
        shards = [shard - 1 for shard in shards]
    elif case.failure:
        topology["down"] = [0]
    if case.keys is Keys.PYTHON_BYTES:
        keys = [str(key).encode() for key in keys]
    # As they would be dumped from a server.
    keys = [topology.get("strip_prefix", "").encode() + key for key in keys]
    return Observation(peer, case, topology, keys, shards, homes)


def route(topology: dict[str, Any], keys: list[bytes]) -> list[int]:
    file = FOLDER / "topology.json"
    file.write_text(json.dumps(topology))
    # JSON Lines, since a key a line cannot hold the empty key.
    options = ["--topology", str(file), "--column", "key", "--encoding", "hex", "--json"]
    output = subprocess.check_output(
        [os.environ["SHARDWISE"], "route", *options],
        input="".join(f'{{"key": "{key.hex()}"}}\n' for key in keys).encode(),
        timeout=TIMEOUT,
    )
    return [json.loads(line)["shard"] for line in output.splitlines()]


def differences(observed: Observation) -> list[tuple[bytes, int, int]]:
    """Each key that is placed differently, with the peer's shard and Shardwise's."""
    shards = route(observed.topology, observed.keys)
    placed = zip(observed.keys, observed.shards, shards, strict=True)
    return [(key, theirs, ours) for key, theirs, ours in placed if theirs != ours]
