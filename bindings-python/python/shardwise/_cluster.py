"""The `Cluster` class."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NoReturn, SupportsIndex, final

from . import _native
from ._arguments import count, load_bound, plain_json, plain_key
from ._batches import UNLIMITED, batches, key_columns
from ._errors import ok
from ._native import BatchRoute, Lease, Route
from ._router import Router
from ._topology import to_json
from ._types import Key, Keys

Phase = Literal["steady", "copy", "switch", "handoff"]


@final
class Cluster(_native.ClusterHandle):
    """A topology that can change under load, without a lost write. `from_json` makes one.

    A service keeps one for as long as it runs, shares it among its threads, and passes `update` the
    cluster's document whenever that may have changed. It does no I/O, and has no thread or clock.
    A home is what a service connects to: a node's address, or its name if it has none.

    >>> cluster = Cluster.from_json('{"epoch": 1, "nodes": ["a"]}')
    >>> cluster.update('''{"epoch": 2, "phase": "copy",
    ...                    "from": {"nodes": ["a"]}, "to": {"nodes": ["b"]}}''')
    True
    >>> with cluster.route("user:123") as route:
    ...     route.read, route.write
    (['a'], ['a', 'b'])
    """

    __module__ = "shardwise"
    __slots__ = ("__weakref__", "_router")
    # Kept until the cluster has another, since making one copies every name.
    _router: Router | None

    def __new__(cls, *_arguments: object) -> Cluster:
        raise TypeError("make a Cluster with Cluster.from_json")

    @classmethod
    def from_json(cls, text: str | bytes | bytearray | memoryview) -> Cluster:
        """Build a cluster from a topology with named nodes, or from a migration between two."""
        cluster = ok(cls._from_json(plain_json(text)))
        cluster._router = None
        return cluster

    def update(self, /, text: str | bytes | bytearray | memoryview) -> bool:
        """Take a later document, and return whether anything changed.

        An earlier epoch, or the same one with other content, raises `stale_epoch`; but an earlier
        fenced document only returns False. After any error, the last good one is still in force.
        """
        return ok(self._update(plain_json(text)))

    def set_down(self, /, homes: Iterable[str]) -> None:
        """Replace this process's own list of homes that are down, which outlasts `update`.

        With no table, migration or fence, their keys go to the next choice, which can serve stale
        values. Use that only where any node can serve any key.
        """
        ok(self._set_down(to_json(homes)))

    def route(self, /, key: Key, replicas: SupportsIndex = 1) -> Route:
        """Open a `Route` for one request; close it when the request has ended.

        `replicas` is how many nodes keep the key, up to 32. A table says that itself, and is not
        affected. If no home to read from is up, this raises `unavailable`.
        """
        return ok(self._route(plain_key(key), count("replicas", replicas)))

    def route_many(self, /, keys: Keys, replicas: SupportsIndex = 1) -> BatchRoute:
        """Open one `BatchRoute` for the keys of a pipeline or an MGET, from one document.

        Takes keys as `shardwise.shard_many` does, and `replicas` as `route` does.

        >>> cluster = Cluster.from_json('{"phase": "copy", "from": {"nodes": ["a"]},'
        ...                             ' "to": {"nodes": ["b"]}}')
        >>> with cluster.route_many(["user:1", "user:2"]) as route:
        ...     route.read, route.write
        ({'a': [0, 1]}, [{'a': [0, 1]}, {'b': [0, 1]}])
        """
        replicas = count("replicas", replicas)
        # A batch lasts only as long as its generator, so that is kept until the call is over.
        whole = batches(keys, key_columns(self), UNLIMITED)
        return ok(self._route_many(next(whole), replicas))

    def acquire(self, /, key: Key, max_load: float = _native.DEFAULT_MAX_LOAD) -> Lease:
        """Return a `Lease` on the first live home in the key's order that has room.

        A home has room while its open leases are fewer than `max_load` times its share of them all,
        rounded up.

        >>> cluster = Cluster.from_json('{"nodes": ["a", "b"]}')
        >>> with cluster.acquire("/video/42", 1), cluster.acquire("/video/42", 1):
        ...     cluster.loads
        {'a': 1, 'b': 1}
        """
        bound = load_bound(max_load)
        return ok(self._acquire(plain_key(key), bound))

    @property
    def homes(self) -> list[str]:
        """The homes of the topology, or of both in a migration, each once."""
        return ok(self._homes())

    @property
    def loads(self) -> dict[str, int]:
        """The open leases of each of `homes`, and of any removed home that still has some."""
        return dict(ok(self._loads()))

    @property
    def router(self) -> Router:
        """The router that serves reads. It does not follow later changes."""
        router = self._router
        if router is None or router.fingerprint != self._router_fingerprint():
            router = self._router = ok(self._new_router(Router))
        return router

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Cluster belongs to its process; send its document, and use from_json")


_native.install_fast_calls(Cluster)
