"""What explanations, checks and plans have in common: the core's JSON and its text."""

import json
from dataclasses import dataclass, field
from functools import cache
from types import UnionType
from typing import Any, Self, get_args, get_type_hints


@dataclass(frozen=True, kw_only=True)
class Report:
    _json: str = field(repr=False)
    _text: str = field(repr=False)

    @classmethod
    def _from_core(cls, document: str, text: str) -> Self:
        report: Self = typed(cls, json.loads(document) | {"_json": document, "_text": text})
        return report

    def to_json(self) -> str:
        """Return the report as JSON, with the fields that the `shardwise` command prints."""
        return self._json

    def __str__(self) -> str:
        return self._text


@cache
def field_types(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def typed(kind: Any, value: Any) -> Any:
    """Turn parsed JSON into the annotated type `kind`."""
    if isinstance(value, list):
        return tuple(typed(get_args(kind)[0], item) for item in value)
    if isinstance(value, dict):
        record = get_args(kind)[0] if isinstance(kind, UnionType) else kind
        # A field that is named like a keyword ends in an underscore.
        fields = field_types(record).items()
        return record(**{name: typed(hint, value[name.rstrip("_")]) for name, hint in fields})
    # JSON carries 64-bit numbers as text.
    return int(value) if kind is int else value
