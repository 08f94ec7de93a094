"""What the other modules share: topologies and the interface of an algorithm."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from xxhash import xxh64_intdigest as xxh64

from .columns import canonical_key
from .options import Option, Options
from .values import MAX_SHARDS, tag


@dataclass(frozen=True)
class Node:
    name: str
    address: str | None = None
    id: int | None = None
    weight: float = 1.0
    zone: str | None = None
    tokens: tuple[int, ...] = ()
    dedicated: bool = False


@dataclass(frozen=True)
class Topology:
    algorithm: str
    shard_count: int
    nodes: tuple[Node, ...]  # in shard order; empty if only a count was given
    options: Options  # each that the algorithm has, given or not
    hash_tags: bool
    strip_prefix: str
    add_prefix: str
    down: frozenset[int]
    # Numbered after `nodes`, and no part of `shard_count`: an algorithm does not know of them.
    dedicated: tuple[Node, ...] = ()

    @property
    def all_nodes(self) -> tuple[Node, ...]:
        return self.nodes + self.dedicated


class Placement:
    """An algorithm, built for one topology. Its constructor may raise a Refusal."""

    name: ClassVar[str]
    # Which of shards, nodes, hash_tags, down, id, weight, zone and tokens it has.
    fields: ClassVar[frozenset[str]] = frozenset({"shards", "nodes", "hash_tags", "down", "zone"})
    # Its own options. A default may depend on those declared before it, and on `shards`.
    options: ClassVar[Mapping[str, Option]] = {}
    max_shards: ClassVar[int] = MAX_SHARDS
    default_hash_tags: ClassVar[bool] = False
    sorts_nodes: ClassVar[bool] = False
    loses_any_node: ClassVar[bool] = False
    has_signed_tokens: ClassVar[bool] = False

    # The width of what shard_of_hash takes; None if a key's hash is not one such number.
    hash_bits: int | None = 64
    # False if only the first preference exists, so that replicas and assign are unsupported.
    has_order: bool = True

    def __init__(self, topology: Topology) -> None:
        self.topology = topology

    def hashed(self, key: bytes) -> bytes:
        """The bytes to hash for a key whose prefixes have been dealt with."""
        return tag(key) if self.topology.hash_tags else key

    def value(self, key: bytes) -> bytes:
        """What a pin is matched with, for a key whose prefixes have been dealt with."""
        key_type = self.topology.options.get("key_type", "bytes")
        if key_type != "bytes":
            return canonical_key(key, key_type)
        return tag(key) if self.topology.hash_tags else key

    def unreachable(self) -> set[int]:
        """The shards that are in no key's order."""
        return set()

    def hash(self, key: bytes) -> int:
        return xxh64(key)

    def order(self, h: int) -> Iterable[int]:
        """The shards by preference. It may repeat a shard, and name ones that are not live."""
        raise NotImplementedError

    def order_of_key(self, key: bytes) -> Iterable[int]:
        return self.order(self.hash(key))

    def own_replicas(self, order: list[int], count: int) -> list[int] | None:
        """The replicas among a key's live shards, if the algorithm has a rule of its own."""
        return None
