"""`identify` finds each real system from a few of its placements."""

import hashlib
import json
import os
import subprocess
from collections import Counter
from random import Random

import pylibmc

from peers.case import FOLDER
from peers.observation import SEED, route
from peers.processes import TIMEOUT, exchange
from peers.sets import SEVEN
from peers.stores import Memcached

OBSERVED_KEYS = 200
STALE_KEYS = 6
# The options that have more values than can be tried. A user passes them in the hint.
GUESSED = ("hash_tag", "minimum_ring_size", "maximum_ring_size", "table_size")
GUESSED += ("max_parallelism",)
# In these cases a node is hashed by a name that cannot be told from its address.
ALIASED = ("aliases", "Redis pool", "hash_key", "libmemcached: sockets")
ALIASED += ("twemproxy: the manual's", "go-redis: the manual's")


def shardwise(*words):
    command = [os.environ["SHARDWISE"], *words, "--json"]
    run = subprocess.run(command, cwd=FOLDER, capture_output=True, text=True, timeout=TIMEOUT)
    assert run.returncode in (0, 1), run.stderr
    return json.loads(run.stdout)


def identify(placements, hint):
    lines = (json.dumps({"key": key.hex(), "home": home}) + "\n" for key, home in placements)
    (FOLDER / "seen.jsonl").write_text("".join(lines))
    (FOLDER / "hint.json").write_text(json.dumps(hint))
    reading = ["--observed", "seen.jsonl", "--column", "key", "--home", "home", "--encoding", "hex"]
    return shardwise("identify", *reading, *(["--topology", "hint.json"] if hint else []))


def hint_for(observed):
    """What an operator has: the servers as they are configured. Never the algorithm."""
    case, topology = observed.case, observed.topology
    hint = {name: topology[name] for name in GUESSED if name in topology}
    if isinstance(topology.get("key_type"), list):
        hint["key_type"] = topology["key_type"]
    if observed.peer.name == "Cassandra":
        # As `import cassandra` writes it. Without the algorithm, no token could be negative.
        return hint | {name: topology[name] for name in ("algorithm", "nodes")}
    if any(server.id for server in case.servers):
        return hint | {"nodes": topology["nodes"]}
    if not case.servers:
        # Every count near 65,537 or 2^31-1 places 200 keys alike under Jump.
        return hint | ({"shards": topology["shards"]} if topology["shards"] > 20_000 else {})
    has_aliases = any(word in f"{observed.peer.name}: {case.note}" for word in ALIASED)
    # 200 keys may miss a server with under a twelfth of them.
    held = Counter(observed.homes)
    all_are_seen = all(held[server.address] > len(observed.keys) / 12 for server in case.servers)
    # The servers' order decides who gets a shared point, and 200 keys seldom show that.
    needs_list = has_aliases or "shared point" in case.note
    if all_are_seen and all(s.weight == 1 for s in case.servers) and not needs_list and not hint:
        return {}
    nodes = [
        {"name": s.name if has_aliases else s.address, "address": s.address, "weight": s.weight}
        for s in case.servers
    ]
    return hint | {"nodes": nodes}


def as_dumped(observed):
    """Django's usual prefix is known. Any other is found in the keys that the servers hold."""
    prefix = observed.topology.get("add_prefix", "").encode()
    if prefix in (b"", b":1:"):
        return observed.keys
    keys = [prefix + key for key in observed.keys]
    return list(map(shortened_by_dalli, keys)) if observed.peer.name == "dalli" else keys


def shortened_by_dalli(key):
    text = key.decode()
    return key if len(text) <= 250 else f"{text[:213]}:md5:{hashlib.md5(key).hexdigest()}".encode()


def homes_by(topology, keys):
    nodes = [{"name": n} if isinstance(n, str) else n for n in topology.get("nodes", [])]
    homes = [node.get("address", node["name"]) for node in nodes]
    return [homes[shard] if homes else str(shard) for shard in route(topology, keys)]


def with_stale_keys(placements, random):
    homes = sorted({home for _, home in placements})
    stale = [
        (key, random.choice([other for other in homes if other != home] or homes))
        for key, home in placements[:STALE_KEYS]
    ]
    return stale + placements[STALE_KEYS:]


def test_it_is_identified_from_200_placements(observed):
    random = Random(f"{SEED} {observed.peer.name} {observed.case.note}")
    keys = as_dumped(observed)
    seen = random.sample(list(zip(keys, observed.homes, strict=True)), OBSERVED_KEYS)
    report = identify(with_stale_keys(seen, random), hint_for(observed))

    # With nearly every key in one home, many topologies fit by chance.
    [(_, most)] = Counter(observed.homes).most_common(1)
    if most > 0.8 * len(keys) and report["verdict"] == "cannot_tell":
        return
    assert report["verdict"] == "identified", f"SEED={SEED}"
    first = homes_by(report["topology"], keys)
    if observed.peer.algorithm == "range":
        # Keys show only the gaps in which the bounds lie.
        wrong = sum(map(str.__ne__, first, observed.homes))
        assert report["topology"]["algorithm"] == "range"
        assert wrong <= report["error_bound"] * len(keys), f"SEED={SEED}"
    elif first != observed.homes:
        # Dialects can differ on a key in thousands, and 200 cannot choose. The report must say so.
        assert sum(map(str.__eq__, first, observed.homes)) > 0.9 * len(keys), f"SEED={SEED}"
        rivals = (it["topology"] for it in report["others"] if it["fits"])
        assert observed.homes in (homes_by(it, keys) for it in rivals), f"SEED={SEED}"


def test_memcached_is_identified_from_its_own_dumps():
    addresses = [server.address for server in SEVEN.servers]

    def read_dump(stream):
        return b"".join(iter(stream.readline, b"END\r\n")) + b"END\r\n"

    with Memcached().serving(SEVEN):
        client = pylibmc.Client(addresses, behaviors={"ketama_weighted": True}).clone()
        assert not client.set_multi({f"user:{number}+é": b"x" for number in range(500)})
        dumps = []
        for number, address in enumerate(addresses):
            [dump] = exchange(address, [b"lru_crawler metadump hash\r\n"], read_dump)
            (FOLDER / f"dump{number}").write_bytes(dump)
            dumps += ["--dump", f"{address}=dump{number}"]

    report = shardwise("identify", *dumps)
    pooled = {"algorithm": "libmemcached", "nodes": addresses, "hash": "md5", "weighted": False}
    assert report["topology"] == {"version": 1, **pooled}
    (FOLDER / "found.json").write_text(json.dumps(pooled))
    verified = shardwise("verify", "--topology", "found.json", *dumps)
    assert verified["passed"] and verified["matched"] == 500
