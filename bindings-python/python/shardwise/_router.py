"""The `Router` class."""

from __future__ import annotations

import json
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn, SupportsIndex, final

from . import _native
from ._algorithm import Algorithm
from ._arguments import count, load_bound, plain_json, plain_key, raw_hash
from ._batches import ONE_SHARD, UNLIMITED, batches, key_columns, replicas_of, route
from ._errors import exception, ok
from ._explanation import Explanation, explanation
from ._topology import Node, object_json, to_json
from ._types import Key, Keys


@final
class Router(_native.Handle):
    """Places keys on the shards or named nodes of one topology.

    The arguments are the fields of a topology document, with any algorithm's options; None leaves
    one out. A node is a name, or a dict with `name` and any of `address`, `weight`, `zone`,
    `tokens` and `dedicated`. A router never changes, so threads share it freely.

    >>> Router(shards=1024).shard("user:123")
    928
    >>> Router(["b", {"name": "a", "weight": 2}], algorithm="ring").nodes
    ['a', 'b']
    """

    __module__ = "shardwise"
    __slots__ = ("__weakref__",)

    def __new__(
        cls,
        nodes: Iterable[str | Node] | None = None,
        *,
        shards: int | None = None,
        algorithm: Algorithm | None = None,
        points: int | None = None,
        down: Iterable[str | int] | None = None,
        pins: Mapping[Any, str | Sequence[str]] | None = None,
        hash_tags: bool | None = None,
        hash: str | None = None,
        weighted: bool | None = None,
        version: int | None = None,
        **options: object,
    ) -> Router:
        options |= dict(nodes=nodes, shards=shards, algorithm=algorithm, points=points, down=down)
        options |= dict(hash_tags=hash_tags, hash=hash, weighted=weighted, version=version)
        return ok(cls._from_json(object_json(**options, pins=_by_text(pins))))

    def __init_subclass__(cls) -> NoReturn:
        raise TypeError("type 'shardwise.Router' is not an acceptable base type")

    @classmethod
    def from_json(cls, text: str | bytes | bytearray | memoryview) -> Router:
        """Build a router from a topology document, as text or UTF-8 bytes.

        >>> Router.from_json('{"shards": 1024}') == Router(shards=1024)
        True
        """
        return ok(cls._from_json(plain_json(text)))

    def shard(self, /, key: Key) -> int:
        """Return the key's shard number."""
        return ok(_native.shard(self, plain_key(key)))

    def node(self, /, key: Key) -> str:
        """Return the name of the key's node; with a table, its shard's first owner that is up.

        >>> Router(["a", "b"], down=["a"]).node("user:123")
        'b'
        """
        return ok(self._node(plain_key(key)))

    def shard_of_hash(self, /, hash: SupportsIndex) -> int:
        """Return the shard for a key's hash, signed or unsigned, by the algorithm's own hash."""
        return ok(_native.shard_of_hash(raw_hash(hash), self))

    def shard_many(
        self, /, keys: Keys, *, threads: SupportsIndex = 1, into: array[int] | None = None
    ) -> array[int]:
        """Return each key's shard in an `array.array`, as `shardwise.shard_many` does."""
        return route(self, keys, threads, into)

    def node_many(self, /, keys: Keys, *, threads: SupportsIndex = 1) -> list[str]:
        """Return a list of each key's node. Takes keys as `shardwise.shard_many` does."""
        return ok(self._named(route(self, keys, threads, to_nodes=True)))

    def replica_shards(self, /, key: Key, n: SupportsIndex) -> list[int]:
        """Return `n` distinct live shards for the key, its own first, spread over zones."""
        return ok(self._replica_shards(count("replicas", n), plain_key(key)))

    def replica_nodes(self, /, key: Key, n: SupportsIndex) -> list[str]:
        """Return the names of `replica_shards(key, n)`; with a table, the first owners that are up.

        >>> sorted(Router(["a", "b"]).replica_nodes("user:123", 2))
        ['a', 'b']
        """
        return ok(self._replica_nodes(count("replicas", n), plain_key(key)))

    def replica_shards_many(self, /, keys: Keys, n: SupportsIndex) -> array[int]:
        """Return each key's `replica_shards`, end to end: `n` for the first key, then the next.

        >>> Router(shards=1024).replica_shards_many(["user:123", "a"], 3)[::3].tolist()
        [928, 894]
        """
        return replicas_of(self, keys, n, to_nodes=False)

    def replica_nodes_many(self, /, keys: Keys, n: SupportsIndex) -> list[str]:
        """Return each key's `replica_nodes`, end to end."""
        return ok(self._named(replicas_of(self, keys, n, to_nodes=True)))

    def owners(self, /, shard: SupportsIndex) -> list[str]:
        """Return the names in the shard's row of the table, whether or not they are down."""
        return ok(self._owners(count("shard", shard)))

    def assign(self, /, keys: Keys, max_load: float = _native.DEFAULT_MAX_LOAD) -> array[int]:
        """Return a shard for each key, with no shard above ceil(`max_load` * its share of them).

        The result does not depend on the order of the keys.

        >>> sorted(Router(shards=2).assign(["a", "b", "c", "d"], max_load=1))
        [0, 0, 1, 1]
        """
        bound = _native.DEFAULT_MAX_LOAD if max_load is None else load_bound(max_load)
        for batch in batches(keys, key_columns(self), UNLIMITED):
            shards = ONE_SHARD * len(batch)
            ok(self._assign(batch, bound, shards))
        return shards

    def explain(self, /, key: Key) -> Explanation:
        """Return an `Explanation` of where the key goes and why.

        >>> Router(shards=1024).explain("user:123").hash
        12838382303697200627
        """
        return explanation(*ok(self._explain(plain_key(key))))

    def with_nodes(self, /, nodes: Iterable[str | Node]) -> Router:
        """Return a router with these nodes added.

        >>> Router(["a"]).with_nodes(["b"]).nodes
        ['a', 'b']
        """
        return ok(self._with_nodes(to_json(nodes)))

    def without_nodes(self, /, nodes: Iterable[str]) -> Router:
        """Return a router without the nodes of these names."""
        return ok(self._without_nodes(to_json(nodes)))

    def with_shards(self, /, n: SupportsIndex) -> Router:
        """Return a router with `n` shards."""
        return ok(self._with_shards(count("shards", n)))

    def with_down(self, /, down: Iterable[str | int]) -> Router:
        """Return a router with just these names or shard numbers down; `[]` brings all back."""
        return ok(self._with_down(to_json(down)))

    def rebalance(
        self,
        /,
        nodes: Iterable[str | Node] | None = None,
        *,
        replicas: int | None = None,
        max_moves: int | None = None,
    ) -> Router:
        """Return a router whose table spreads the shards over the nodes, with the fewest copies.

        `nodes` is the whole new list. It and `replicas` stay as they are unless they are given.
        With `max_moves`, the result is one step towards balance, of at most so many new copies.

        >>> router = Router(shards=4).rebalance(["a", "b"], replicas=2)
        >>> sorted(router.owners(0))
        ['a', 'b']
        """
        request = object_json(nodes=nodes, replicas=replicas, max_moves=max_moves)
        return ok(self._rebalance(request))

    def __eq__(self, other: object) -> bool:
        if type(other) is not Router:
            return NotImplemented
        return self is other or self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Callable[[str], Router], tuple[str]]:
        return Router.from_json, (self.to_json(),)

    def __copy__(self) -> Router:
        return self

    def __deepcopy__(self, memo: object) -> Router:
        return self


_native.install_fast_calls(Router)


def _by_text(pins: object) -> object:
    """JSON names a pin by text, so any other key is written as the core reads it."""
    if not isinstance(pins, Mapping):
        return pins
    plain, by_text = Router(shards=1), {}
    for key, nodes in pins.items():
        # Bytes that are not UTF-8 become lone surrogates, which the core refuses.
        text = key if type(key) is str else plain.explain(key).key.decode(errors="surrogateescape")
        if text in by_text:
            raise exception("invalid_topology", f"pins[{json.dumps(text)}] is repeated")
        by_text[text] = nodes
    return by_text
