"""Finds the memory of an Arrow column or a NumPy-style buffer, for native code to read in place."""

import weakref
from contextlib import suppress
from types import WrapperDescriptorType
from typing import Any

from . import _native
from ._errors import ok

_MOST_VIEWS = 8


def holds_objects(keys: object) -> bool:
    """Converting such a column to Arrow would copy it, and coerce or refuse a mix of key types."""
    dtype = getattr(keys, "dtype", None)
    return type(dtype).__name__ in ("ObjectDType", "Object")


def arrow_column(keys: Any) -> _native.ArrowColumn | None:
    is_array = hasattr(keys, "__arrow_c_array__")
    if not is_array and not hasattr(keys, "__arrow_c_stream__"):
        return None
    try:
        exported = keys.__arrow_c_array__() if is_array else keys.__arrow_c_stream__()
    except (ImportError, TypeError, UnicodeEncodeError):
        # pandas converts with pyarrow, which may be absent, or refuse a sparse column, mixed
        # categories or a lone surrogate.
        return None
    if is_array:
        return ok(_native.ArrowColumn.of_array(*exported))
    column, error = ok(_native.ArrowColumn.of_stream(exported))
    if error is not None:
        raise OSError(error[0], f"the Arrow stream failed: {error[1]}")
    return column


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
