"""`plan` and its report."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, SupportsFloat, SupportsIndex

from . import _native
from ._arguments import handle
from ._batches import key_columns
from ._errors import ok
from ._report import Deferring, Place, Report, Summary, typed
from ._router import Router
from ._sample import add_keys, replica_count
from ._types import Keys


@dataclass(frozen=True, slots=True)
class NodeChange:
    """One node's keys before and after, and the shares that its weight calls for."""

    node: Place
    before: int
    after: int
    lost: int
    gained: int
    share_before: float
    share_after: float
    weight_before: float | None = None
    weight_after: float | None = None


@dataclass(frozen=True, slots=True)
class Flow:
    """The keys that move from one node to another."""

    from_: Place
    to: Place
    keys: int
    weight: float | None = None


@dataclass(frozen=True, slots=True)
class MovedRange:
    """The hashes from `first` to `last`, inclusive, change owner."""

    first: int
    last: int
    from_: Place
    to: Place


@dataclass(frozen=True, slots=True)
class MovedRanges(Deferring):
    """Every range that changes owner between two rings, and the `share` of all hashes in them.

    There can be millions, so the `list` is made when it is first read.
    """

    count: int
    share: float
    bits: int
    list: tuple[MovedRange, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Renumbered:
    """A node that gets another shard number."""

    node: Place
    from_: int
    to: int


@dataclass(frozen=True, slots=True)
class MovedWeight:
    """The weight of all keys, and of those that move."""

    total: float
    moved: float
    moved_share: float


@dataclass(frozen=True, slots=True)
class MovedCopies:
    """The copies `to_make` when every key has `count` replicas, and the `least` that would do."""

    count: int
    to_make: int
    least: int
    weight_to_make: float | None
    nodes: tuple[NodeChange, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class NewCopy:
    """A shard to copy from an old owner to a new one."""

    shard: int
    from_: Place
    to: Place


@dataclass(frozen=True, slots=True)
class DroppedCopy:
    """A shard that a node no longer owns."""

    shard: int
    node: Place


@dataclass(frozen=True, slots=True)
class TablePlan(Deferring):
    """The copies to make and to drop between two tables, whatever the keys.

    There can be millions, so `make` and `drop` are each made when they are first read.
    """

    make: tuple[NewCopy, ...] = field(repr=False)
    drop: tuple[DroppedCopy, ...] = field(repr=False)
    first_changes: int
    """The shards that get another first owner."""
    without_source: int
    """The copies to make whose old owners are all down."""
    without_target: int = 0
    """The copies to make whose new owner is down."""
    losing_last_live_copy: tuple[int, ...] = field(default=(), repr=False)
    """The shards whose only owners that are up are among those to drop."""
    pins_to_keep: tuple[str, ...] = field(default=(), repr=False)
    """The keys pinned to a node that drops their shard. They must not be dropped with it."""


@dataclass(frozen=True, slots=True)
class PinChange:
    """A key whose pin is new, is gone, or names other nodes; with its homes before and after."""

    key: str
    pinned_before: bool
    pinned_after: bool
    from_: tuple[Place, ...]
    to: tuple[Place, ...]


@dataclass(frozen=True, kw_only=True)
class PlanReport(Report, Deferring):
    """What `plan` found. `flows` come largest first; `unlisted` keys move in none of them."""

    keys: int
    moved: int
    moved_share: float
    least_share: float
    generated: bool
    old: Summary
    new: Summary
    nodes: tuple[NodeChange, ...] = field(repr=False)
    flows: tuple[Flow, ...] = field(repr=False)
    unlisted: int
    ranges: MovedRanges | None
    notes: tuple[str, ...]
    strays: int = 0
    """The keys that move between two nodes that did not change."""
    renumbered: tuple[Renumbered, ...] = field(default=(), repr=False)
    weight: MovedWeight | None = None
    replicas: MovedCopies | None = None
    table: TablePlan | None = None
    pins: tuple[PinChange, ...] = field(default=(), repr=False)


def plan(
    old: Router,
    new: Router,
    keys: Keys | None = None,
    *,
    weights: Iterable[SupportsFloat] | None = None,
    replicas: SupportsIndex | None = None,
) -> PlanReport:
    """Count the `keys`, or 100,000 generated ones, that move from `old` to `new`.

    With `weights`, each key's bytes or requests, the report has the weight that moves. With
    `replicas`, it has the copies to make.

    >>> report = plan(Router(shards=3), Router(shards=4))
    >>> round(report.moved_share, 2), {flow.to for flow in report.flows}
    (0.25, {3})
    """
    planning = ok(_native.Plan.start(handle(old), handle(new), replica_count(replicas)))
    columns = key_columns(old)
    add_keys(planning, keys, columns if columns == key_columns(new) else (), weights)
    planned, document, text, totals = ok(planning.finish(generated=keys is None))
    report = PlanReport._from_core(document, text)
    if totals is not None:
        ranges = MovedRanges(*totals, list=())._defer("list", lambda: _ranges(planned))
        report = replace(report, ranges=ranges)
    if report.table is not None:
        report.table._defer("make", lambda: _copies(NewCopy, ok(planned.make())))
        report.table._defer("drop", lambda: _copies(DroppedCopy, ok(planned.drop())))
    return report._defer("_json", lambda: ok(planned.to_json()))


def _ranges(planned: _native.Planned) -> object:
    return typed(tuple[MovedRange, ...], json.loads(ok(planned.ranges()))["list"])


def _copies(kind: Callable[..., object], document: str) -> object:
    """Make each copy as it is parsed, and each name once, since there can be millions."""

    def copy(fields: dict[str, Any]) -> object:
        shard, *nodes = fields.values()
        return kind(shard, *map(sys.intern, nodes))

    return tuple(json.loads(document, object_hook=copy))
