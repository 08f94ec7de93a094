"""The argument types of the public signatures."""

from collections.abc import Iterable
from typing import Protocol, SupportsIndex, TypeAlias
from uuid import UUID


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


Key: TypeAlias = str | bytes | bytearray | memoryview | SupportsIndex | UUID
Keys: TypeAlias = Iterable[Key] | ArrowArray | ArrowStream
