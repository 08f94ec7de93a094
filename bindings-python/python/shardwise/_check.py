"""`check` and its report."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, SupportsFloat, SupportsIndex

from . import _native
from ._arguments import handle
from ._batches import key_columns
from ._errors import ok
from ._report import Place, Report, Summary, Verdict
from ._router import Router
from ._sample import add_keys, replica_count
from ._types import Keys


@dataclass(frozen=True, slots=True)
class Load:
    """The distinct keys on one node, and how many its weight calls for; likewise their weight."""

    node: Place
    keys: int
    expected: float
    weight: float | None = None
    expected_weight: float | None = None


@dataclass(frozen=True, slots=True)
class Balance:
    """Whether keys are spread by weight: the coefficient of `variation` against its `limit`."""

    verdict: Verdict
    mean: float
    deviation: float
    variation: float
    limit: float
    fullest: Load
    emptiest: Load
    note: str | None
    advice: str | None


@dataclass(frozen=True, slots=True)
class Trial:
    """One node added or removed. `strays` moved between two other nodes, which is a failure."""

    node: Place
    moved: int
    expected: float
    strays: int


@dataclass(frozen=True, slots=True)
class Movement:
    """Whether a change moves only the keys that it must."""

    verdict: Verdict
    trials: tuple[Trial, ...]
    note: str | None
    advice: str | None


@dataclass(frozen=True, slots=True)
class TrafficLoad:
    """One node's requests or weight, their `share` of all, and what its own weight calls for."""

    node: Place
    load: float
    share: float
    expected: float


@dataclass(frozen=True, slots=True)
class Hot:
    """A key or hash tag with much of the traffic. Its `load` is short by at most 1/4,096 of all."""

    key: str
    load: float
    share: float
    node: Place


@dataclass(frozen=True, slots=True)
class Traffic:
    """The load by requests or by weight. If it is `uneven`, there is a `warning` and `advice`."""

    unit: Literal["requests", "weight"]
    total: float
    uneven: bool
    topology_can_help: bool | None
    warning: str | None
    advice: str | None
    busiest: TrafficLoad
    nodes: tuple[TrafficLoad, ...] = field(repr=False)
    hot_keys: tuple[Hot, ...]
    hot_tags: tuple[Hot, ...]


@dataclass(frozen=True, slots=True)
class ZoneLoad:
    """The copies in one zone, or on the nodes that have none, and what their weights call for."""

    zone: str | None
    nodes: int
    copies: int
    expected: float
    too_small: bool


@dataclass(frozen=True, slots=True)
class Copies:
    """Each node's and zone's copies, when every key has `count` replicas."""

    count: int
    nodes: tuple[Load, ...] = field(repr=False)
    zones: tuple[ZoneLoad, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Holding:
    """The shards that a node owns, those it is `first` for, and any `reason` to miss its share."""

    node: Place
    zone: str | None
    down: bool
    copies: int
    expected: float
    first: int
    reason: str | None


@dataclass(frozen=True, slots=True)
class TableReport:
    """Whether a table is balanced, and has an owner that is up for every shard."""

    verdict: Verdict
    replicas: int
    copies_needed: int | None
    unavailable: int
    nodes: tuple[Holding, ...] = field(repr=False)
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class CheckReport(Report):
    """What `check` found. The verdict is "inconclusive" if there are too few distinct keys."""

    verdict: Verdict
    topology: Summary
    keys: int
    distinct_keys: int
    generated: bool
    balance: Balance
    monotonicity: Movement
    minimal_disruption: Movement
    nodes: tuple[Load, ...] = field(repr=False)
    notes: tuple[str, ...]
    traffic: Traffic | None = None
    """If keys repeat, or have weights."""
    replicas: Copies | None = None
    table: TableReport | None = None


def check(
    router: Router,
    keys: Keys | None = None,
    *,
    weights: Iterable[SupportsFloat] | None = None,
    replicas: SupportsIndex | None = None,
) -> CheckReport:
    """Test balance, monotonicity and minimal disruption on `keys`, or on 100,000 generated ones.

    With `weights`, each key's bytes or requests, balance is judged by those. With `replicas`, the
    report also has each node's and zone's copies.

    >>> check(Router(shards=50)).verdict
    'pass'
    """
    checking = ok(_native.Check.start(handle(router), replica_count(replicas)))
    add_keys(checking, keys, key_columns(router), weights)
    return CheckReport._from_core(*ok(checking.finish(generated=keys is None)))
