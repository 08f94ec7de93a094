"""What explanations and reports have in common: the core's JSON and its text."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from types import UnionType
from typing import (
    TYPE_CHECKING,
    Any,
    Literal,
    TypeAlias,
    TypeVar,
    get_args,
    get_origin,
    get_type_hints,
)

AnyReport = TypeVar("AnyReport", bound="Report")
AnyDeferring = TypeVar("AnyDeferring", bound="Deferring")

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


@dataclass(frozen=True, kw_only=True)
class Report:
    _json: str = field(repr=False)
    _text: str = field(repr=False)

    @classmethod
    def _from_core(cls: type[AnyReport], document: str, text: str) -> AnyReport:
        report: AnyReport = typed(cls, json.loads(document) | {"_json": document, "_text": text})
        return report

    def to_json(self) -> str:
        """Return the report as JSON, with the fields that the `shardwise` command prints."""
        return self._json

    def __str__(self) -> str:
        return self._text


class Deferring:
    """Lets a frozen dataclass work out a large field only when it is first read."""

    __slots__ = ("_deferred",)

    def _defer(self: AnyDeferring, name: str, make: Callable[[], object]) -> AnyDeferring:
        object.__delattr__(self, name)
        object.__setattr__(self, "_deferred", getattr(self, "_deferred", {}) | {name: make})
        return self

    # These are hidden from type checkers, which would otherwise accept any attribute's name.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name != "_deferred" and (make := getattr(self, "_deferred", {}).get(name)):
                object.__setattr__(self, name, make())
            return object.__getattribute__(self, name)

        def __getstate__(self):
            return {each.name: getattr(self, each.name) for each in fields(self)}


@cache
def field_types(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def typed(kind: Any, value: Any) -> Any:
    """Turn parsed JSON into the annotated type `kind`."""
    if isinstance(value, list):
        return tuple(typed(get_args(kind)[0], item) for item in value)
    if isinstance(value, dict):
        record = get_args(kind)[0] if isinstance(kind, UnionType) else kind
        if get_origin(record) is dict:
            return value
        # A field that is named like a keyword ends in an underscore. One that is left out is None.
        hints = field_types(record).items()
        return record(**{name: typed(hint, value.get(name.rstrip("_"))) for name, hint in hints})
    # JSON carries 64-bit numbers as text.
    return int(value) if kind is int else value
