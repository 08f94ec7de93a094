"""Routing, replicas, bounded loads and changes, over any algorithm's order of preference."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from xxhash import xxh64_hexdigest
from xxhash import xxh64_intdigest as xxh64

from .algorithms import ALGORITHMS
from .canonical import canonical
from .model import Node
from .parse import load, parse, refuse_repeats
from .pins import Pins
from .refusal import Refusal, refuse
from .values import batch_bytes, each_key, key_bytes, raw_hash, shard_count, whole


def share_of(weight: float, live_weights: list[float]) -> float:
    if weight == 0:
        return 0.0
    greatest, total = max(live_weights), 0.0
    for each in live_weights:  # not sum(), which compensates for rounding from Python 3.12
        total += each / greatest
    return weight / greatest / total


def fraction(number: float) -> str:
    """As text, which every language reads to the last bit."""
    return f"{Decimal(repr(number)).normalize():e}".replace("+", "")


def members(
    nodes: Sequence[Node], shares: list[float], down: list[Any], live_count: int
) -> dict[str, object]:
    return {
        "down": down,
        "live_count": live_count,
        "weights": [fraction(node.weight) for node in nodes],
        "zones": [node.zone for node in nodes],
        "shares": list(map(fraction, shares)),
    }


class Router:
    def __init__(self, text: str) -> None:
        self.topology = topology = parse(text)
        self.names = [node.name for node in topology.all_nodes]
        weightless = {shard for shard, node in enumerate(topology.nodes) if node.weight == 0}
        dedicated = set(range(topology.shard_count, len(self.names)))
        self.mark_dead(topology.down | weightless | dedicated)
        self.placement = ALGORITHMS[topology.algorithm](topology)
        self.mark_dead(self.dead | self.placement.unreachable())
        self.pins = Pins(load(text), self.names, self.value)
        self.canonical = canonical(self.placement.topology, self.pins.canonical)
        self.fingerprint = xxh64_hexdigest(self.canonical.encode())

    def mark_dead(self, shards: frozenset[int]) -> None:
        self.dead = shards
        self.live_count = (len(self.names) or self.topology.shard_count) - len(shards)
        if self.live_count == 0:
            refuse("down" if self.topology.down else "weight")

    def prefixed(self, key: bytes) -> bytes:
        rest = key.removeprefix(self.topology.strip_prefix.encode())
        return self.topology.add_prefix.encode() + rest

    def hashed(self, key: bytes) -> bytes:
        return self.placement.hashed(self.prefixed(key))

    def value(self, key: bytes) -> bytes:
        self.hashed(key)  # for its refusals
        return self.placement.value(self.prefixed(key))

    def lead(self, key: object) -> list[int]:
        """The shard that the key is pinned to, unless it has none or that is down."""
        return [s for s in map(self.names.index, self.pins.of(key)) if s not in self.topology.down]

    def live(self, order: Iterable[int]) -> Iterator[int]:
        seen = set()
        for shard in order:
            if shard not in self.dead and shard not in seen:
                yield shard
                seen.add(shard)
                if len(seen) == self.live_count:
                    return

    def preferences(self, key: object) -> Iterator[int]:
        order = self.live(self.placement.order_of_key(self.hashed(key_bytes(key))))
        lead = self.lead(key)
        return chain(lead, (shard for shard in order if shard not in lead))

    def node_many(self, keys: Iterable[object]) -> list[str]:
        return each_key(self.node, keys)

    def shard(self, key: object) -> int:
        return next(self.preferences(key))

    def shard_of_hash(self, value: int) -> int:
        if self.pins.canonical:
            raise Refusal("unsupported", "pins")
        if self.placement.hash_bits is None:
            raise Refusal("unsupported", self.topology.algorithm)
        h = raw_hash(value)
        if h >> self.placement.hash_bits:
            raise Refusal("invalid_hash", "hash")
        return next(self.live(self.placement.order(h)))

    def node(self, key: object) -> str:
        self.need_names()
        return self.names[self.shard(key)]

    def replica_shards(self, key: object, wanted: object) -> list[int]:
        count = whole(wanted)
        if count is None:
            raise Refusal("invalid_replica_count", "replica")
        if not 1 <= count <= self.live_count:
            raise Refusal("invalid_replica_count", "replica", count)
        if count > (32 if self.topology.shard_count > 2**24 else 100_000):
            raise Refusal("limit_exceeded", "replica")
        if count > 1:
            self.need_order()
        if not self.names:
            return list(islice(self.preferences(key), count))
        order = list(self.preferences(key))
        if not self.lead(key) and (own := self.placement.own_replicas(order, count)):
            return own
        met: Counter[str | None] = Counter()
        rounds = {}
        for shard in order:
            zone = self.topology.all_nodes[shard].zone
            rounds[shard] = met[zone] if zone else 0
            met[zone] += 1
        return sorted(rounds, key=rounds.__getitem__)[:count]

    def share(self, shard: int) -> float:
        nodes = self.topology.nodes
        if not nodes:
            return 1 / self.live_count
        weights = [node.weight for s, node in enumerate(nodes) if s not in self.dead]
        return 0.0 if shard in self.dead else share_of(nodes[shard].weight, weights)

    def members(self) -> dict[str, object]:
        shares = [self.share(shard) for shard in range(len(self.names))]
        return members(self.topology.all_nodes, shares, self.field("down"), self.live_count)

    def assign(self, keys: Iterable[object], max_load: float) -> list[int]:
        if not 1 <= max_load < math.inf:
            raise Refusal("invalid_max_load", "max_load")
        self.need_order()
        batch = batch_bytes(keys)
        distinct = sorted(set(batch), key=lambda key: (xxh64(key), key))
        homes = {key: self.shard(key) for key in distinct if self.lead(key)}
        loads = Counter(homes.values())
        counted = len(distinct) - sum(loads[shard] for shard in self.dead)

        def has_room(shard: int) -> bool:
            bound = max_load * counted * self.share(shard) * (1 - 2**-40)
            return bound == math.inf or loads[shard] < max(1, math.ceil(bound))

        for key in [key for key in distinct if key not in homes]:
            homes[key] = next(filter(has_room, self.preferences(key)))
            loads[homes[key]] += 1
        return [homes[key] for key in batch]

    def explain(self, value: object) -> dict[str, object]:
        key = key_bytes(value)
        hashed = self.hashed(key)
        text = key.decode(errors="replace")
        preferences = [
            {"shard": shard, "node": self.names[shard] if self.names else None}
            for shard in islice(self.preferences(key), 5)
        ]
        return {
            "key": text if text.encode() == key else None,
            "key_hex": key.hex(),
            "hashed_hex": hashed.hex(),
            "hash": str(self.placement.hash(hashed)) if self.placement.hash_bits else None,
            "algorithm": self.topology.algorithm,
            "fingerprint": self.fingerprint,
            **({"pinned": True} if self.pins.of(key) else {}),
            **preferences[0],
            "preferences": preferences,
        }

    def with_nodes(self, nodes: list[object]) -> "Router":
        self.need_names()
        return self.changed(nodes=self.field("nodes") + nodes)

    def without_nodes(self, names: list[str]) -> "Router":
        self.need_names()
        refuse_repeats(names)
        for name in names:
            if name not in self.names:
                refuse(name)
            self.pins.refuse_to_lose(name)
        kept = [shard for shard, name in enumerate(self.names) if name not in names]
        shared = [shard for shard in kept if shard < self.topology.shard_count]
        if shared != list(range(len(shared))) and not self.placement.loses_any_node:
            refuse("down" if "down" in self.placement.fields else "last")
        return self.changed(
            nodes=[self.field("nodes")[shard] for shard in kept],
            down=[name for name in self.field("down") if name not in names],
        )

    def with_shards(self, shards: object) -> "Router":
        if self.names:
            raise Refusal("unsupported", "nodes")
        count = shard_count(shards)
        return self.changed(shards=count, down=[s for s in self.field("down") if s < count])

    def with_down(self, down: list[object]) -> "Router":
        return self.changed(down=down)

    def field(self, name: str) -> list[Any]:
        return list(json.loads(self.canonical).get(name, []))

    def changed(self, **changes: object) -> "Router":
        return Router(json.dumps(json.loads(self.canonical) | changes))

    def need_names(self) -> None:
        if not self.names:
            raise Refusal("unsupported", "nodes")

    def need_order(self) -> None:
        if not self.placement.has_order:
            raise Refusal("unsupported", self.topology.algorithm)
