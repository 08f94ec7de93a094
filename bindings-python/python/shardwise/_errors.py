"""The exceptions that the core's errors become."""

from typing import TypeVar

from ._native import Failure

T = TypeVar("T")


class ShardwiseError(ValueError):
    """A refused key, count or topology.

    `code` names the cause, as it does in every language. `index` is the position of the key at
    fault in a batch, or None. A wrong type raises `TypeError`, with the same two attributes.

    >>> try:
    ...     shard("user:123", 0)
    ... except ShardwiseError as error:
    ...     error.code
    'invalid_shard_count'
    """

    __module__ = "shardwise"
    code: str
    index: int | None


class MistypedCountError(ShardwiseError, TypeError):
    """A count such as 1.5: invalid in every language, and by Python's habit a wrong type too."""


class OutOfMemoryError(ShardwiseError, MemoryError):
    """The core could not get the memory that it needs."""


def exception(
    code: str, message: str, index: int | None = None, mistyped: bool = False
) -> Exception:
    kinds: dict[str, type[Exception]] = {"wrong_type": TypeError, "out_of_memory": OutOfMemoryError}
    error = kinds.get(code, MistypedCountError if mistyped else ShardwiseError)(message)
    vars(error).update(code=code, index=index)
    return error


def ok(answer: T | Failure) -> T:
    """Return what a native call gave, or raise its failure."""
    if isinstance(answer, Failure):
        raise exception(answer.code, answer.message, answer.index)
    return answer
