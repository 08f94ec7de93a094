from array import array
from collections.abc import Iterable
from typing import Never, Self, SupportsIndex, final

from ._explanation import Explanation
from ._topology import Node
from ._types import Key, Keys

__all__ = [
    "Router",
    "__version__",
    "_panic",
    "check",
    "jump",
    "plan",
    "shard",
    "shard_many",
    "xxh64",
]
__version__: str

def shard(key: Key, shards: SupportsIndex) -> int:
    """Return the key's shard, from 0 to `shards` - 1."""

def shard_many(
    keys: Keys, shards: SupportsIndex, *, threads: SupportsIndex = 1, into: array[int] | None = None
) -> array[int]:
    """Return the shard of each key of an iterable, a NumPy array or an Arrow column."""

def xxh64(key: Key) -> int:
    """Return the key's XXH64 with seed 0, unsigned."""

def jump(hash: SupportsIndex, shards: SupportsIndex) -> int:
    """Return the shard of a 64-bit hash, signed or unsigned."""

def check(router: Router, keys: Keys | None) -> tuple[str, str]: ...
def plan(old: Router, new: Router, keys: Keys | None) -> tuple[str, str]: ...
def _panic() -> Never: ...

@final
class Router:
    """Places keys on the shards or named nodes of one topology. Immutable."""

    def __new__(
        cls,
        nodes: Iterable[str | Node] | None = None,
        *,
        shards: int | None = None,
        algorithm: str | None = None,
        points: int | None = None,
        down: Iterable[str | int] | None = None,
        hash_tags: bool | None = None,
        hash: str | None = None,
        weighted: bool | None = None,
        version: int | None = None,
    ) -> Self: ...
    @classmethod
    def from_json(cls, text: str | bytes | bytearray | memoryview) -> Router:
        """Build a router from a topology document."""

    def to_json(self) -> str:
        """Return the canonical topology document."""

    @property
    def fingerprint(self) -> str:
        """Hex digits that identify the canonical topology."""

    @property
    def algorithm(self) -> str:
        """The algorithm's name."""

    @property
    def shard_count(self) -> int:
        """The number of shards or nodes, with those that are down."""

    @property
    def nodes(self) -> list[str]:
        """A new list of the names by shard number; empty for a topology given as a count."""

    def shard(self, key: Key) -> int:
        """Return the key's shard number."""

    def node(self, key: Key) -> str:
        """Return the name of the key's node."""

    def shard_of_hash(self, hash: SupportsIndex) -> int:
        """Return the shard for a key's hash, signed or unsigned."""

    def shard_many(
        self, keys: Keys, *, threads: SupportsIndex = 1, into: array[int] | None = None
    ) -> array[int]:
        """Return each key's shard."""

    def node_many(self, keys: Keys, *, threads: SupportsIndex = 1) -> list[str]:
        """Return each key's node."""

    def replica_shards(self, key: Key, n: SupportsIndex) -> list[int]:
        """Return `n` distinct live shards for the key, its own first, spread over zones."""

    def replica_nodes(self, key: Key, n: SupportsIndex) -> list[str]:
        """Return the names of `replica_shards(key, n)`."""

    def assign(self, keys: Keys, max_load: float = 1.25) -> array[int]:
        """Return a shard for each key, with no shard above ceil(`max_load` * its share)."""

    def explain(self, key: Key) -> Explanation:
        """Return where the key goes and why."""

    def with_nodes(self, nodes: Iterable[str | Node]) -> Router:
        """Return a router with these nodes added."""

    def without_nodes(self, nodes: Iterable[str]) -> Router:
        """Return a router without the nodes of these names."""

    def with_shards(self, n: SupportsIndex) -> Router:
        """Return a router with `n` shards."""

    def with_down(self, down: Iterable[str | int]) -> Router:
        """Return a router in which just these are down; `[]` brings all back."""

    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...
