"""Check a topology, and price a change of topology, on real keys.

Reports are frozen dataclasses. `print` shows one as the `shardwise` command does.
"""

import json
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from . import _native
from ._batches import batches
from ._errors import ok
from ._report import Deferring, Report, typed
from ._router import Router
from ._types import Keys

__all__ = [
    "Balance",
    "CheckReport",
    "Flow",
    "Load",
    "MovedRange",
    "MovedRanges",
    "Movement",
    "NodeChange",
    "PlanReport",
    "Summary",
    "Trial",
    "check",
    "plan",
]

Place: TypeAlias = str | int
"""A node's name or a shard's number; past 100,000 shards, text that gives a range of them."""

Verdict: TypeAlias = Literal["pass", "fail", "inconclusive", "not_applicable"]


@dataclass(frozen=True, slots=True)
class Summary:
    """Which topology a report is about."""

    algorithm: str
    shards: int
    live: int
    named: bool
    fingerprint: str


@dataclass(frozen=True, slots=True)
class Load:
    """The distinct keys on one node, and how many its weight calls for."""

    node: Place
    keys: int
    expected: float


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


@dataclass(frozen=True, slots=True)
class Flow:
    """The keys that move from one node to another."""

    from_: Place
    to: Place
    keys: int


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


def check(router: Router, keys: Keys | None = None) -> CheckReport:
    """Test balance, monotonicity and minimal disruption on `keys`, or on 100,000 generated ones.

    >>> check(Router(shards=50)).verdict
    'pass'
    """
    checking = ok(_native.Check.start(router))
    _add(checking, keys)
    return CheckReport._from_core(*ok(checking.finish(generated=keys is None)))


def plan(old: Router, new: Router, keys: Keys | None = None) -> PlanReport:
    """Count the `keys`, or 100,000 generated ones, that move from `old` to `new`.

    >>> report = plan(Router(shards=3), Router(shards=4))
    >>> round(report.moved_share, 2), {flow.to for flow in report.flows}
    (0.25, {3})
    """
    planning = ok(_native.Plan.start(old, new))
    _add(planning, keys)
    planned = ok(planning.finish(generated=keys is None))
    document, text, totals = ok(planned.without_ranges())
    report = PlanReport._from_core(document, text)
    if totals is None:
        return report

    def listed() -> Any:
        return typed(tuple[MovedRange, ...], json.loads(ok(planned.to_json()))["ranges"]["list"])

    ranges = MovedRanges(*totals, list=())._defer("list", listed)
    return replace(report, ranges=ranges)._defer("_json", lambda: ok(planned.to_json()))


def _add(analysis: _native.Check | _native.Plan, keys: Keys | None) -> None:
    if keys is not None:
        for batch in batches(keys):
            ok(analysis.add(batch))
