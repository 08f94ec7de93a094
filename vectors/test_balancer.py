"""Holds the command's rebalances to networkx's minimum-cost flow, on seeded small clusters."""

import json
import math
import os
import random
from collections import Counter

import pytest

from record_tables import rebalance
from reference.balance import copies_made
from reference.rebalance import Rebalance
from reference.table import any_router

SHARDWISE = os.environ["SHARDWISE"]
CLUSTERS = int(os.environ.get("BALANCER_CLUSTERS", 400))
WEIGHTS = [[1], [1], [1, 2], [1, 1, 2, 3, 8], [0.1, 0.25, 0.3, 1.5], [0, 1, 1, 1, 40]]
ZONES = [[None], list("xy"), list("xyz"), list("xxxyz"), list("vwxyz"), [None, "x", "y"]]


class Story:
    """A random cluster, and random changes to it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.weights, self.zones = self.random.choice(WEIGHTS), self.random.choice(ZONES)
        self.nodes = [self.node(f"n{number}") for number in range(self.random.randint(2, 10))]
        self.replicas = self.random.randint(1, min(5, len(self.nodes)))
        self.topology = {"shards": self.random.choice([1, 2, 3, 5, 8, 12, 17, 24])}
        if seed % 2:
            self.scramble()

    def node(self, name):
        zone = self.random.choice(self.zones)
        node = {"name": name, "weight": self.random.choice(self.weights)}
        return node | {"zone": zone} if zone else node

    def scramble(self):
        """A table that nothing balanced: lopsided, blind to zones, with rows of any length."""
        names = [node["name"] for node in self.nodes][: self.random.randint(self.replicas, 10)]
        lengths = self.random.choice([[self.replicas], range(1, len(names) + 1)])
        self.topology["nodes"] = list(self.nodes)
        self.topology["table"] = [
            {"shards": str(shard), "nodes": self.random.sample(names, self.random.choice(lengths))}
            for shard in range(self.topology["shards"])
        ]

    def next_request(self, turn):
        for number in range(self.random.randint(1, 3)):
            place = self.random.randrange(len(self.nodes))
            match self.random.choice(["join", "join", "leave", "alter", "replicas"]):
                case "join":
                    self.nodes.append(self.node(f"new{turn}.{number}"))
                case "leave" if len(self.nodes) > 1:
                    del self.nodes[place]
                case "alter":
                    self.nodes[place] = self.node(self.nodes[place]["name"])
                case "replicas":
                    self.replicas += self.random.choice([-1, 1])
        self.nodes[0] = self.nodes[0] | {"weight": self.nodes[0]["weight"] or 1}
        weighted = sum(node["weight"] > 0 for node in self.nodes)
        self.replicas = max(1, min(self.replicas, weighted))
        return {"nodes": self.nodes, "replicas": self.replicas}

    def advance(self, request):
        """Rebalances, has the reference judge the result, and returns it with the new rows."""
        judge = Rebalance(any_router(json.dumps(self.topology)), request)
        self.topology = rebalance(SHARDWISE, self.topology, request)
        expected = judge.result(self.topology["table"])
        assert self.topology == json.loads(expected.canonical)
        return judge, expected.rows


def assert_closest_to_the_plain_shares(judge, rows):
    """Rules 2 and 3 read literally, without the specification's way of finding the bounds."""
    cluster, loads = judge.cluster, Counter(name for row in rows for name in row)
    rounded = {name: (math.floor(share), math.ceil(share)) for name, share in cluster.share.items()}
    fine = 10_000
    least_off, least_copies = divmod(
        cluster.cheapest(judge.old, rounded, cluster.limits, fine), fine
    )
    off = sum(
        max(low - loads[name], loads[name] - high, 0) for name, (low, high) in rounded.items()
    )
    assert off == least_off
    assert off > 0 or copies_made(judge.old, rows) == least_copies


@pytest.mark.parametrize("seed", range(CLUSTERS))
def test_a_rebalance_makes_the_fewest_copies(seed):
    story = Story(seed)
    for turn in range(2):
        request = story.next_request(turn)
        assert_closest_to_the_plain_shares(*story.advance(request))


@pytest.mark.parametrize("seed", range(CLUSTERS // 10))
def test_steps_waste_no_copy(seed):
    story = Story(seed)
    if "table" not in story.topology:
        story.advance(story.next_request(0))
    limits = {"max_moves": story.random.randint(1, 6)}
    request = story.next_request(1)
    judge, rows = story.advance(request | limits)
    while rows != judge.old:
        judge, rows = story.advance({"replicas": story.replicas} | limits)
    assert judge.cluster.least_copies(rows) == 0
