"""Finds the memory of an Arrow column or a NumPy-style buffer, for native code to read in place."""

import warnings
import weakref
from contextlib import suppress
from types import WrapperDescriptorType
from typing import Any
from uuid import UUID

from . import _native
from ._errors import exception, ok

_MOST_VIEWS = 8


def holds_objects(keys: object) -> bool:
    """Converting such a column to Arrow would copy it, and coerce or refuse a mix of key types."""
    dtype = getattr(keys, "dtype", None)
    return type(dtype).__name__ in ("ObjectDType", "Object")


def arrow_column(keys: Any) -> _native.ArrowColumn | None:
    is_array = hasattr(keys, "__arrow_c_array__")
    if not is_array and not hasattr(keys, "__arrow_c_stream__"):
        return None
    _doubt_polars_uuids(keys)
    try:
        exported = keys.__arrow_c_array__() if is_array else keys.__arrow_c_stream__()
    except (ImportError, TypeError, UnicodeEncodeError):
        return None
    except (ValueError, OverflowError, NotImplementedError):
        # pandas converts with pyarrow, which may be absent, or refuse what the column holds.
        if not type(keys).__module__.startswith("pandas"):
            raise
        return None
    if is_array:
        return ok(_native.ArrowColumn.of_array(*exported))
    column, error = ok(_native.ArrowColumn.of_stream(exported))
    if error is not None:
        raise OSError(error[0], f"the Arrow stream failed: {error[1]}")
    return column


def _doubt_polars_uuids(keys: Any) -> None:
    """Polars keeps UUIDs as plain bytes, which are other keys than their text."""
    if (
        not type(keys).__module__.startswith("polars")
        or str(getattr(keys, "dtype", "")) != "Binary"
    ):
        return
    values = keys.head(64).drop_nulls().to_list()
    if values and all(len(it) == 16 and UUID(bytes=it).version in range(1, 9) for it in values):
        message = (
            "this Polars column looks like UUIDs, which Polars keeps as bytes; pass "
            "series.to_arrow().cast(pa.binary(16)).cast(pa.uuid()) for the UUIDs' own shards, "
            "or series.to_arrow() for those of the bytes"
        )
        # One digest in eight looks like a UUID, so a few of them prove nothing.
        if len(values) >= 8:
            raise exception("wrong_type", message)
        warnings.warn(message, stacklevel=1)


def buffer_view(keys: Any) -> memoryview | None:
    """Any buffer that is not read in place is iterated: the same keys, or a named fault."""
    if _shows_its_buffer(type(keys)):
        with suppress(TypeError, ValueError, BufferError):
            view = memoryview(keys)
            if _native.is_key_buffer(view):
                return view
    return None


def _shows_its_buffer(kind: type) -> bool:
    """A subclass may give other elements: `np.char` strips spaces, and `np.ma` masks rows."""
    if (kind.__module__, kind.__name__) == ("numpy", "memmap"):
        return True
    item, iterator = getattr(kind, "__getitem__", None), getattr(kind, "__iter__", None)
    return all(type(method) is WrapperDescriptorType for method in (item, iterator or item))


def pin(keys: object) -> list[weakref.ref[Any]]:
    """Take a weak reference to an array, and to each that it is a view of.

    `ndarray.resize(refcheck=False)` frees memory even while it is exported, but not under one.
    """
    pins = []
    for _ in range(_MOST_VIEWS):
        with suppress(TypeError):
            pins.append(weakref.ref(keys))
        keys = getattr(keys, "obj" if type(keys) is memoryview else "base", None)
        if keys is None:
            break
    return pins
