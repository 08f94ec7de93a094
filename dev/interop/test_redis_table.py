"""Imports a live Redis cluster, moves its slots as our plan says, and asks it where each key is."""

import json
import os
import subprocess
import time
from collections import defaultdict
from contextlib import ExitStack

import pytest

from peers.processes import TIMEOUT, exchange, read_line, running
from peers.stores import redis_command

PORTS = range(21301, 21306)
BUS = 100  # From a server's port to its cluster bus.
*MASTERS, REPLICA, JOINER = SERVERS = [f"127.0.0.1:{port}" for port in PORTS]
KEYS = [f"user:{number}" for number in range(4000)] + [f"{{é{n % 50}}}:{n}" for n in range(1000)]


def read_reply(stream):
    line = read_line(stream)
    if line.startswith(b"*"):
        return [read_reply(stream) for _ in range(int(line[1:]))]
    if line.startswith(b"$") and line != b"$-1":
        return stream.read(int(line[1:]) + 2)[:-2].decode()
    return line.decode()


def ask(address, commands):
    requests = [redis_command(*(str(word).encode() for word in words)) for words in commands]
    return exchange(address, requests, read_reply)


def order(address, commands):
    assert set(ask(address, commands)) <= {"+OK"}


def layout(address):
    return ask(address, [["CLUSTER", "NODES"]])[0]


def wait_until(is_so):
    deadline = time.monotonic() + TIMEOUT
    while not is_so():
        assert time.monotonic() < deadline, layout(MASTERS[0])
        time.sleep(0.05)


def is_settled():
    def view(address):
        lines = [line.replace("myself,", "").split() for line in layout(address).splitlines()]
        return sorted(words[:4] + words[8:] for words in lines)

    views = [view(address) for address in SERVERS]
    states = [ask(address, [["CLUSTER", "INFO"]])[0] for address in SERVERS]
    is_up = all("cluster_state:ok" in state for state in states)
    return is_up and len(views[0]) == len(SERVERS) and all(view == views[0] for view in views)


@pytest.fixture
def ids(tmp_path):
    """Starts three masters, a replica of the first and a master without slots."""
    with ExitStack() as servers:
        for port, address in zip(PORTS, SERVERS, strict=True):
            options = f"--bind 127.0.0.1 --port {port} --cluster-port {port + BUS}"
            options += f" --cluster-enabled yes --cluster-config-file {port}.conf"
            options += f" --dbfilename {port}.rdb"
            command = ["redis-server", *options.split(), "--dir", str(tmp_path), "--save", ""]
            servers.enter_context(running(command, [address, f"127.0.0.1:{port + BUS}"]))
            order(address, [["CLUSTER", "SET-CONFIG-EPOCH", port]])
        slots = [[0, 4999, 16000, 16383], [5000, 10999], [11000, 15999]]
        for address, ranges in zip(MASTERS, slots, strict=True):
            order(address, [["CLUSTER", "ADDSLOTSRANGE", *ranges]])
        for number, address in enumerate(SERVERS):
            order(address, [["CLUSTER", "MEET", "127.0.0.1", p, p + BUS] for p in PORTS[:number]])
        wait_until(is_settled)
        ids = {address: ask(address, [["CLUSTER", "MYID"]])[0] for address in SERVERS}
        order(REPLICA, [["CLUSTER", "REPLICATE", ids[MASTERS[0]]]])
        wait_until(is_settled)
        yield ids


def shardwise(*arguments, given="", status=0):
    command = [os.environ["SHARDWISE"], *map(str, arguments)]
    done = subprocess.run(command, input=given, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def ask_each_home(topology, command):
    """Sends each key's command to the node that we name. Any other server would answer MOVED."""
    addresses = {
        node["name"]: node["address"] for node in json.loads(topology.read_text())["nodes"]
    }
    keys_by_address = defaultdict(list)
    for line in shardwise("route", "--topology", topology, given="\n".join(KEYS)).splitlines():
        key, node = line.split("\t")
        keys_by_address[addresses[node]].append(key)
    replies = {}
    for address, keys in keys_by_address.items():
        replies |= zip(keys, ask(address, map(command, keys)), strict=True)
    return [replies[key] for key in KEYS]


def move(slots, source, target, ids):
    def set_slots(address, *words):
        order(address, [["CLUSTER", "SETSLOT", slot, *words] for slot in slots])

    set_slots(target, "IMPORTING", ids[source])
    set_slots(source, "MIGRATING", ids[target])
    refusal = shardwise("import", "redis-cluster", given=layout(source), status=2)
    assert f"slot {slots[0]} is migrating" in refusal
    listed = ask(source, [["CLUSTER", "GETKEYSINSLOT", slot, len(KEYS)] for slot in slots])
    host, port = target.split(":")
    order(source, [["MIGRATE", host, port, "", 0, 60000, "KEYS", *keys] for keys in listed if keys])
    set_slots(target, "NODE", ids[target])
    set_slots(source, "NODE", ids[target])


def test_redis_cluster_answers_where_the_table_says(ids, tmp_path):
    whole, old, new = (tmp_path / f"{name}.json" for name in ("whole", "old", "new"))
    shardwise("import", "redis-cluster", "--output", whole, given=layout(REPLICA))
    owners = [row["nodes"] for row in json.loads(whole.read_text())["table"]]
    assert owners == [[ids[MASTERS[0]], ids[REPLICA]], [ids[MASTERS[1]]], [ids[MASTERS[2]]]]
    assert set(ask_each_home(whole, lambda key: ["SET", key, key])) == {"+OK"}
    assert ask_each_home(whole, lambda key: ["GET", key]) == KEYS

    shardwise("import", "redis-cluster", tmp_path / f"{PORTS[0]}.conf", "--masters-only", "-o", old)
    shardwise("rebalance", old, "--output", new)
    copies = json.loads(shardwise("plan", old, new, "--generate", 1000, "--json"))["table"]["make"]
    assert len(copies) == 16384 // 4
    assert ask_each_home(new, lambda key: ["GET", key]) != KEYS
    for source in MASTERS:
        slots = [copy["shard"] for copy in copies if copy["from"] == ids[source]]
        (to,) = {copy["to"] for copy in copies if copy["from"] == ids[source]}
        move(slots, source, next(address for address in ids if ids[address] == to), ids)
    wait_until(is_settled)

    assert ask_each_home(new, lambda key: ["GET", key]) == KEYS
    moved = shardwise("import", "redis-cluster", "--masters-only", given=layout(JOINER))
    assert json.loads(moved)["table"] == json.loads(new.read_text())["table"]
