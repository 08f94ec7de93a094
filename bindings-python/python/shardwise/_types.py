"""The argument types of the public signatures."""

from collections.abc import Iterable
from datetime import date
from typing import Any, Protocol, SupportsIndex, TypeAlias
from uuid import UUID


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class Datetime64(Protocol):
    """NumPy's scalar, which cannot be named without importing NumPy."""

    def item(self) -> date | int | None: ...


Value: TypeAlias = str | bytes | bytearray | memoryview | SupportsIndex | UUID | date | Datetime64
# A `list[Value]` would refuse a `list[str]`, since lists are invariant.
Key: TypeAlias = Value | tuple[Value, ...] | list[Any]
Keys: TypeAlias = Iterable[Key] | ArrowArray | ArrowStream
