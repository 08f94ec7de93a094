"""The result of `Router.explain`."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from ._report import Report


class Preference(NamedTuple):
    """A place for a key. `node` is None in a topology given as a count."""

    shard: int
    node: str | None


@dataclass(frozen=True, kw_only=True)
class Explanation(Report):
    """Where a key goes and why: what two teams compare when they disagree. Print it to read it."""

    key: bytes
    hashed: bytes
    """What is hashed: the key after its prefixes, hash tag and `key_type`."""
    hash: int | None
    """Unsigned; None if the algorithm has no single hash of at most 64 bits."""
    algorithm: str
    fingerprint: str
    pinned: bool
    """Whether the key has a pin. If so, its node is the pin's, unless that is down."""
    shard: int
    node: str | None
    """None in a topology given as a count, or if all the shard's owners are down."""
    preferences: tuple[Preference, ...]
    """The first live places in the key's order, its own first; with a table, the live owners."""


def explanation(document: str, text: str) -> Explanation:
    fields = json.loads(document)
    return Explanation(
        key=bytes.fromhex(fields["key_hex"]),
        hashed=bytes.fromhex(fields["hashed_hex"]),
        hash=None if fields["hash"] is None else int(fields["hash"]),
        algorithm=fields["algorithm"],
        fingerprint=fields["fingerprint"],
        pinned=fields.get("pinned", False),
        shard=fields["shard"],
        node=fields["node"],
        preferences=tuple(Preference(**place) for place in fields["preferences"]),
        _json=document,
        _text=text,
    )
