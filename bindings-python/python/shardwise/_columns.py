"""Finds the memory of an Arrow column or a NumPy-style buffer, for native code to read in place."""

import weakref
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from types import WrapperDescriptorType
from typing import Any, TypeAlias

from . import _native
from ._arguments import tick_of
from ._errors import exception, ok

KeyColumns: TypeAlias = Sequence[bool]
"""For each column of a topology's key, whether it is a UUID. Empty if the key has no type."""

_MOST_VIEWS = 8


def is_from(package: str, value: object) -> bool:
    kind: type = type(value)
    return package in _packages(kind)


@lru_cache
def _packages(kind: type) -> set[str]:
    return {base.__module__.partition(".")[0] for base in kind.__mro__}


def is_object_array(keys: Any) -> bool:
    """A subclass is left out, since it may give other elements than it holds."""
    is_array = (type(keys).__module__, type(keys).__name__) == ("numpy", "ndarray")
    return is_array and keys.ndim == 1 and keys.dtype.kind == "O"


def unwrapped(keys: Any) -> Any:
    """Take the NumPy array out of a pandas column that has one. Its times are in UTC.

    pandas would convert it with pyarrow, which cuts bytes at their first NUL.
    """
    if hasattr(type(keys), "dtype") and is_from("pandas", keys):
        dtype = keys.dtype.base if hasattr(keys.dtype, "tz") else keys.dtype
        if is_from("numpy", dtype):
            return keys.to_numpy(dtype)
    return keys


def holds_objects(keys: object) -> bool:
    """Converting such a column to Arrow would copy it, and coerce or refuse a mix of key types."""
    dtype = getattr(keys, "dtype", None)
    categories = getattr(dtype, "categories", None)
    if getattr(categories, "inferred_type", "string") != "string":
        dtype = getattr(categories, "dtype", None)
    return type(dtype).__name__ in ("ObjectDType", "Object")


def fields(keys: Any, columns: KeyColumns) -> list[Any] | None:
    """The columns of a dataframe or of NumPy's records, if `keys` is one of those.

    Each is then read as it is alone. Exported whole, a pandas frame would bring its index, and a
    Polars frame the addresses of its objects.
    """
    kind = type(keys)
    if hasattr(kind, "columns") and hasattr(kind, "dtypes"):
        width = len(keys.dtypes)
        if columns and width == len(columns):
            if is_from("pandas", keys):
                return [keys.iloc[:, number] for number in range(width)]
            if hasattr(kind, "get_columns"):
                return list(keys.get_columns())
            if _exports_arrow(keys):
                return None
        ok(_native.refusal("table", str(width)))
    names = keys.dtype.names if hasattr(kind, "dtype") and is_from("numpy", keys) else None
    # Records with another number of fields are refused as each is alone.
    if names and keys.ndim == 1 and len(columns) in (0, len(names)):
        return [keys[name] for name in names]
    return None


def _exports_arrow(keys: object) -> bool:
    return hasattr(keys, "__arrow_c_array__") or hasattr(keys, "__arrow_c_stream__")


def arrow_column(keys: Any, columns: KeyColumns) -> _native.ArrowColumn | None:
    if not _exports_arrow(keys):
        return None
    is_array = hasattr(keys, "__arrow_c_array__")
    if is_from("polars", keys):
        _refuse_unknown_uuids(keys, columns)
    try:
        exported = keys.__arrow_c_array__() if is_array else keys.__arrow_c_stream__()
    except (ImportError, TypeError, UnicodeEncodeError):
        return None
    except (ValueError, OverflowError, NotImplementedError):
        # pandas converts with pyarrow, which may be absent, or refuse what the column holds.
        if not is_from("pandas", keys):
            raise
        return None
    # A column has one type, and a table has a schema.
    shape = len(columns) or None, hasattr(type(keys), "type") or hasattr(type(keys), "dtype")
    if is_array:
        schema, array = exported
        return ok(_native.ArrowColumn.of_array(schema, array, *shape))
    column, error = ok(_native.ArrowColumn.of_stream(exported, *shape))
    if error is not None:
        raise OSError(error[0], f"the Arrow stream failed: {error[1]}")
    return column


def _refuse_unknown_uuids(series: Any, columns: KeyColumns) -> None:
    """Polars keeps UUIDs as plain bytes, which are other keys unless the topology expects UUIDs."""
    is_struct = type(getattr(series, "dtype", None)).__name__ == "Struct"
    for number, values in enumerate(series.struct.unnest() if is_struct else [series]):
        if str(getattr(values, "dtype", "")) != "Binary" or any(columns[number : number + 1]):
            continue
        sizes = values.bin.size()
        if sizes.min() == sizes.max() == 16:
            message = (
                "a Polars column of 16-byte values may be UUIDs, which Polars keeps as bytes; give "
                "the topology the key_type uuid, or pass series.to_arrow().cast(pa.binary(16))"
                ".cast(pa.uuid()) for UUIDs, or series.to_arrow() for bytes"
            )
            raise exception("wrong_type", message)


def as_ticks(keys: Any) -> tuple[Any, int | None]:
    """A `datetime64` array as integers, with a tick's nanoseconds. Others come back as they are."""
    is_times = hasattr(type(keys), "dtype") and is_from("numpy", keys) and keys.dtype.kind == "M"
    if is_times and _shows_its_buffer(type(keys)) and (tick := tick_of(keys.dtype)):
        return keys.view("i8"), tick
    return keys, None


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
