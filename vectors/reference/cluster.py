"""A cluster: the document in force, what is down, and the routes and leases that are open."""

import json
import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from xxhash import xxh64_hexdigest

from .parse import MAX_OWNERS, check_fields, label, load, read_epoch, refuse_repeats, typed
from .refusal import Refusal, refuse
from .router import Router
from .table import TableRouter, any_router
from .values import whole

AnyRouter = Router | TableRouter


def once_each(homes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(homes))


@dataclass(frozen=True)
class Document:
    epoch: int
    phase: str
    # The canonical JSON of the only topology, or of the old and the new.
    topologies: tuple[str, ...]
    is_fenced: bool
    moved: tuple[str, ...] = ()

    def fingerprint(self) -> str:
        words = [str(self.epoch), self.phase] + ["fenced"] * self.is_fenced
        words += [xxh64_hexdigest(text.encode()) for text in self.topologies + self.moved]
        return xxh64_hexdigest(" ".join(words).encode())


def homes_by_name(router: AnyRouter) -> dict[str, str]:
    if not router.names:
        refuse("named nodes")
    nodes = router.nodes if isinstance(router, TableRouter) else router.topology.all_nodes
    return {node.name: node.address or node.name for node in nodes}


def read_migration(fields: dict[str, Any]) -> Document:
    check_fields(fields, {"$schema", "version", "epoch", "fenced", "phase", "from", "to", "moved"})
    typed(fields, "$schema", str, "")
    if whole(fields.get("version", 1)) != 1:
        refuse("version")
    if fields.get("phase") not in ("copy", "switch", "handoff"):
        refuse("phase")
    is_handoff = fields["phase"] == "handoff"
    if typed(fields, "fenced", bool, is_handoff) != is_handoff:
        refuse("fenced", fields["phase"])
    if ("moved" in fields) != is_handoff:
        refuse("moved")
    moved = tuple(label(home, "moved") for home in typed(fields, "moved", list, []))
    topologies = []
    for side in ("from", "to"):
        if not isinstance(fields.get(side), dict):
            refuse(side)
        try:
            topologies.append(any_router(json.dumps(fields[side], default=float)).canonical)
        except Refusal as refusal:
            raise Refusal(refusal.error, f"{side}: ", *refusal.words) from None
    return Document(read_epoch(fields), fields["phase"], tuple(topologies), is_handoff, moved)


def read_document(text: str) -> Document:
    fields = load(text)
    if not isinstance(fields, dict):
        refuse()
    if {"phase", "from", "to"} & set(fields):
        document = read_migration(fields)
    else:
        epoch, topology = read_epoch(fields), any_router(text).canonical
        document = Document(epoch, "steady", (topology,), fields.get("fenced", False))
    if document.is_fenced:
        routers = [any_router(topology) for topology in document.topologies]
        old_homes, *_ = [homes_by_name(router).values() for router in routers]
        for router in routers:
            rows = router.rows if isinstance(router, TableRouter) else []
            if any(len(row) > 1 for row in [*rows, *router.pins.by_value.values()]):
                refuse("several owners", "fenced")
        for home in document.moved:
            if home not in old_homes:
                refuse("moved", home)
        refuse_repeats(document.moved, "moved")
    return document


class Side:
    """One topology, with this process's own list of the homes that are down."""

    def __init__(self, canonical: str, document: Document, own_down: set[str]) -> None:
        written = any_router(canonical)
        self.homes = homes_by_name(written)
        nodes = written.nodes if isinstance(written, TableRouter) else written.topology.all_nodes
        listed = json.loads(canonical).get("down", [])
        self.down = [
            name for name, home in self.homes.items() if name in listed or home in own_down
        ]
        self.all_up = written.with_down([])
        self.router: AnyRouter = written
        if document.is_fenced and isinstance(written, Router):
            self.router = self.all_up
        elif document.phase == "steady" or isinstance(written, TableRouter):
            with suppress(Refusal):  # the algorithm has no down, or nothing would be live
                self.router = written.with_down(list(self.down))
        dead = written.dead if isinstance(written, Router) else set()
        self.live_weights = {
            node.name: node.weight
            for shard, node in enumerate(nodes)
            if shard not in dead and node.name not in self.down and not node.dedicated
        }
        self.shared_homes = {self.homes[node.name] for node in nodes if not node.dedicated}

    def owners(self, key: object, replicas: int) -> list[str]:
        if isinstance(self.router, TableRouter):
            return list(self.router.owners_of_key(key))
        router = self.router if replicas <= self.router.live_count else self.all_up
        assert isinstance(router, Router)
        return [router.names[shard] for shard in router.replica_shards(key, replicas)]

    def up(self, names: Iterable[str]) -> list[str]:
        homes = once_each(self.homes[name] for name in names if name not in self.down)
        if not homes:
            raise Refusal("unavailable", "down")
        return homes

    def order(self, key: object) -> list[str]:
        if isinstance(self.router, TableRouter):
            return self.up(self.owners(key, 1))
        self.router.need_order()
        if pinned := [name for name in self.router.pins.of(key) if name not in self.down]:
            return self.up(pinned)
        return self.up(self.router.names[shard] for shard in self.router.preferences(key))

    def share(self, home: str) -> float:
        greatest, total, share = max(self.live_weights.values(), default=0), 0.0, 0.0
        if greatest == 0:
            return 0
        for weight in self.live_weights.values():
            total += weight / greatest
        for name, weight in self.live_weights.items():
            share += weight / greatest / total if self.homes[name] == home else 0
        return share


@dataclass(eq=False)
class Route:
    read: list[str]
    write: list[str]
    copy_to: list[str]
    epoch: int


@dataclass(eq=False)
class BatchRoute:
    read: dict[str, list[int]]
    write: list[dict[str, list[int]]]
    epoch: int


@dataclass(eq=False)
class Lease:
    home: str


Opened = Route | BatchRoute | Lease


class Cluster:
    def __init__(self, text: str) -> None:
        self.open: list[Opened] = []
        self.ever_seen: list[str] = []
        self.take(read_document(text), set())

    def take(self, document: Document, own_down: set[str]) -> None:
        self.sides = [Side(topology, document, own_down) for topology in document.topologies]
        self.document = document
        self.homes = once_each(home for side in self.sides for home in side.homes.values())
        self.own_down = own_down & set(self.homes)
        self.ever_seen = once_each(self.ever_seen + self.homes)
        have_all_moved = set(document.moved) == set(self.sides[0].homes.values())
        self.reading = self.sides[document.phase == "switch" or have_all_moved]

    def update(self, text: str) -> bool:
        new, old = read_document(text), self.document
        if new == old or (new.is_fenced and new.epoch < old.epoch):
            return False
        if new.epoch < old.epoch or 0 < new.epoch == old.epoch:
            raise Refusal("stale_epoch", f"epoch {new.epoch}", f"epoch {old.epoch}")
        self.take(new, self.own_down)
        return True

    def set_down(self, homes: list[str]) -> None:
        for home in homes:
            if home not in self.homes:
                refuse("unknown home", home)
        self.take(self.document, set(homes))

    def check_replicas(self, replicas: int) -> None:
        if replicas < 1:
            raise Refusal("invalid_replica_count", "replica", replicas)
        if replicas > MAX_OWNERS:
            raise Refusal("limit_exceeded", "replica", MAX_OWNERS)
        if replicas > 1 and self.document.is_fenced:
            raise Refusal("invalid_replica_count", "fenced", replicas)

    def only_home(self, key: object) -> str:
        old = self.sides[0]
        [owner] = old.owners(key, 1)
        side = self.sides[old.homes[owner] in self.document.moved]
        [home] = side.up(side.owners(key, 1))
        return home

    def find(self, key: object, replicas: int) -> Route:
        if self.document.is_fenced:
            home = self.only_home(key)
            return Route(read=[home], write=[home], copy_to=[], epoch=self.document.epoch)
        old, *new = [
            [side.homes[name] for name in side.owners(key, replicas)] for side in self.sides
        ]
        write = once_each(old + (new[0] if new else []))
        return Route(
            read=self.reading.up(self.reading.owners(key, replicas)),
            write=write,
            copy_to=[home for home in write if home not in old and self.document.phase == "copy"],
            epoch=self.document.epoch,
        )

    def route(self, key: object, replicas: int = 1) -> Route:
        self.check_replicas(replicas)
        route = self.find(key, replicas)
        self.open.append(route)
        return route

    def route_many(self, keys: Iterable[object], replicas: int = 1) -> BatchRoute:
        self.check_replicas(replicas)
        batch = BatchRoute(read={}, write=[], epoch=self.document.epoch)
        for position, key in enumerate(keys):
            try:
                route = self.find(key, replicas)
            except Refusal as refusal:
                refusal.index = position
                raise
            batch.read.setdefault(route.read[0], []).append(position)
            for number, home in enumerate(route.write):
                if number == len(batch.write):
                    batch.write.append({})
                batch.write[number].setdefault(home, []).append(position)
        self.open.append(batch)
        return batch

    def acquire(self, key: object, max_load: float) -> Lease:
        if not 1 <= max_load < math.inf:
            raise Refusal("invalid_max_load", "max_load")
        loads = Counter(lease.home for lease in self.open if isinstance(lease, Lease))

        apart = set(self.reading.homes.values()) - self.reading.shared_homes
        total = loads.total() - sum(loads[home] for home in apart)

        def has_room(home: str) -> bool:
            bound = max_load * (total + 1) * self.reading.share(home) * (1 - 2**-40)
            return bound == math.inf or loads[home] < max(1, math.ceil(bound))

        if self.document.is_fenced:
            lease = Lease(self.only_home(key))
        else:
            order = self.reading.order(key)
            lease = Lease(next(filter(has_room, order), min(order, key=loads.__getitem__)))
        self.open.append(lease)
        return lease

    def close(self, opened: Opened) -> None:
        if opened in self.open:
            self.open.remove(opened)

    def settled_epoch(self) -> int:
        epochs = (route.epoch for route in self.open if not isinstance(route, Lease))
        return min(epochs, default=self.document.epoch)

    def loads(self) -> dict[str, int]:
        leased = Counter(lease.home for lease in self.open if isinstance(lease, Lease))
        removed = [home for home in self.ever_seen if leased[home]]
        return {home: leased[home] for home in self.homes + removed}
