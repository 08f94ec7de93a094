"""`verify` and `identify`, which take the homes where a running system has put its keys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._arguments import handle
from ._batches import batches, key_columns
from ._columns import KeyColumns
from ._errors import ShardwiseError, exception, ok
from ._report import Report
from ._router import Router
from ._topology import Node, object_json, to_json
from ._types import Keys


@dataclass(frozen=True, slots=True)
class Misplaced:
    """A key, the `home` where it was seen, and the one that the topology gives it."""

    key: str
    home: str
    expected: str


@dataclass(frozen=True, slots=True)
class OtherTopology:
    """A topology that also `fits`, or a near miss, and a key or a size at which it differs."""

    topology: dict[str, Any]
    matched: int
    fits: bool
    differs_on: str | None
    distinct_matched: int = 0
    differs_at: int | None = None


@dataclass(frozen=True, kw_only=True)
class Identification:
    """What a search for the topology found. Without a `topology`, there is a `reason`."""

    verdict: Literal["identified", "no_fit", "cannot_tell"]
    keys: int
    matched: int
    by_chance: float
    """About how many keys would match if the homes were shuffled."""
    topology: dict[str, Any] | None
    reason: str | None
    misplaced: tuple[Misplaced, ...]
    others: tuple[OtherTopology, ...] = field(repr=False)
    notes: tuple[str, ...]
    tried: int
    distinct_keys: int = 0
    """The different keys, on which the verdict rests. Past 16,384, a fair sample of them."""
    distinct_matched: int = 0
    error_bound: float | None = None
    """The most that `topology` may misplace, as a part of keys like these, with 99% confidence."""

    @property
    def router(self) -> Router | None:
        """A router for `topology`, if there is one."""
        return None if self.topology is None else Router(**self.topology)


@dataclass(frozen=True, kw_only=True)
class IdentifyReport(Identification, Report):
    """What `identify` found."""


@dataclass(frozen=True, kw_only=True)
class VerifyReport(Report):
    """What `verify` found. `misplaced` has the first ten keys that are not at home."""

    passed: bool
    keys: int
    matched: int
    misplaced: tuple[Misplaced, ...]
    fits_best: bool
    """False if `instead` has a topology that places more of the keys rightly."""
    instead: Identification | None


def verify(router: Router, keys: Keys, homes: Keys) -> VerifyReport:
    """Test whether each key was seen where `router` puts it.

    Each key has a home: a node's name or address, or a shard's number.

    >>> verify(Router(shards=1024), ["user:123", "a"], [928, 894]).passed
    True
    """
    observed = _observed(keys, key_columns(handle(router)), homes)
    return VerifyReport._from_core(*ok(observed.verify(router)))


def identify(
    keys: Keys,
    homes: Keys,
    *,
    nodes: Iterable[str | Node] | None = None,
    shards: int | None = None,
    topology: Router | Mapping[str, Any] | str | bytes | None = None,
) -> IdentifyReport:
    """Find the topology that puts each key in the home where it was seen.

    One of `nodes`, `shards` and `topology` may give the nodes, their order and their weights.
    Without any, the search works from the homes.
    """
    if sum(hint is not None for hint in (nodes, shards, topology)) > 1:
        raise exception("wrong_type", "identify takes only one of nodes, shards and topology")
    hint: str | bytes | None = None
    if isinstance(topology, str | bytes):
        hint = topology
    elif topology is not None:
        hint = topology.to_json() if isinstance(topology, Router) else to_json(topology)
    elif nodes is not None or shards is not None:
        hint = object_json(nodes=nodes, shards=shards)
    columns = key_columns(topology) if isinstance(topology, Router) else ()
    return IdentifyReport._from_core(*ok(_observed(keys, columns, homes).identify(hint)))


def _observed(keys: Keys, columns: KeyColumns, homes: Keys) -> _native.Observed:
    observed = _native.Observed.start()
    for batch in batches(keys, columns):
        ok(observed.add(batch, are_homes=False))
    try:
        for batch in batches(homes):
            ok(observed.add(batch, are_homes=True))
    except (ShardwiseError, TypeError) as error:
        # As `add_note` does from Python 3.11.
        vars(error)["__notes__"] = ["This is about `homes`, which take the forms that keys do."]
        raise
    return observed
