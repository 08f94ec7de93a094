"""Python's values as the plain keys and numbers that native calls take and the core judges."""

import math
import operator
import reprlib
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from typing import Any, TypeAlias
from uuid import UUID

from . import _native
from ._errors import exception

PlainValue: TypeAlias = str | bytes | int | _native.Failure
PlainKey: TypeAlias = PlainValue | tuple[PlainValue, ...]
_WIDEST = 2**127 - 1

_NAIVE_EPOCH, _UTC_EPOCH = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)
# The nanoseconds in each unit of NumPy's `datetime64` that is taken.
_TICKS = {
    "ns": 1,
    "us": 10**3,
    "ms": 10**6,
    "s": 10**9,
    "m": 60 * 10**9,
    "h": 3_600 * 10**9,
    "D": 86_400 * 10**9,
}


def plain_key(key: Any) -> PlainKey:
    """A key of the wrong type becomes a failure, which the native call reports in its turn."""
    # Unlike `isinstance`, this is not misled by a proxy's `__class__`.
    kind = type(key)
    if issubclass(kind, (tuple, list)) or (_is_numpy(kind, "void", "record") and key.dtype.names):
        return tuple(map(_plain_value, key))
    return _plain_value(key)


def _plain_value(value: Any) -> PlainValue:
    kind = type(value)
    if issubclass(kind, (str, bytes)):
        plain: str | bytes = value
        return plain
    if is_typed(value):
        return typed_key(value)
    if hasattr(kind, "__len__") and (viewed := _viewed_bytes(value)) is not None:
        return viewed
    number = _integer(value)
    return _native.refusal("key", type_name(value)) if number is None else number


def _is_numpy(kind: type, *names: str) -> bool:
    return kind.__name__ in names and kind.__module__ == "numpy"


def is_typed(value: object) -> bool:
    return issubclass(type(value), (UUID, date)) or _is_numpy(type(value), "datetime64")


def typed_key(value: Any) -> bytes | _native.Failure:
    return _native.uuid_key(value.int) if isinstance(value, UUID) else _time_key(value)


def _time_key(time: Any) -> bytes | _native.Failure:
    if hasattr(type(time), "to_datetime64"):
        # This keeps the nanoseconds of pandas's `Timestamp`, and its `NaT`.
        time = time.to_datetime64()
    if isinstance(time, datetime):
        epoch = _NAIVE_EPOCH if time.utcoffset() is None else _UTC_EPOCH
        # A subclass may subtract in its own way, as pendulum's does.
        return _native.time_key(datetime.__sub__(time, epoch) // _MICROSECOND, _TICKS["us"])
    if isinstance(time, date):
        return _native.time_key(time.toordinal() - _NAIVE_EPOCH.toordinal(), _TICKS["D"])
    if (tick := tick_of(time.dtype)) is None:
        return _native.refusal("key", f"numpy.{time.dtype}, whose unit is not from D to ns")
    return _native.time_key(int(time.view("i8")), tick)


def tick_of(datetime64_dtype: object) -> int | None:
    return _TICKS.get(str(datetime64_dtype).removeprefix("datetime64[").removesuffix("]"))


def plain_json(text: object) -> PlainValue:
    if not issubclass(type(text), (str, bytes, bytearray, memoryview)):
        raise exception("wrong_type", f"JSON must be text or bytes, not {type_name(text)}")
    return _plain_value(text)


def _viewed_bytes(key: Any) -> bytes | None:
    if issubclass(type(key), bytearray):
        # This copies it without a view, which would make another thread's resizing of it fail.
        return b"".join([key])
    if type(key) is memoryview:
        return key.tobytes()
    try:
        view = memoryview(key)
    except (TypeError, ValueError, BufferError):
        return None
    with view:
        return view.tobytes() if view.ndim and view.format.endswith(("B", "b", "c")) else None


def count(argument: str, value: Any) -> int:
    if type(value) is int and abs(value) <= _WIDEST:
        return value
    number = _integer(value)
    if number is None or abs(number) > _WIDEST:
        raise _refusal(argument, value, mistyped=number is None)
    return number


def raw_hash(value: Any) -> int:
    number = _integer(value)
    if number is None:
        raise exception("wrong_type", f"a hash must be an integer, not {type_name(value)}")
    return min(max(number, -_WIDEST), _WIDEST)


def load_bound(value: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if not _is_boolean(type(value)):
            # Unlike `float`, this takes no text.
            return math.ldexp(value, 0)
    raise _refusal("max_load", value, mistyped=True)


def handle(router: object) -> _native.Handle:
    if isinstance(router, _native.Handle):
        return router
    raise exception("wrong_type", f"expected a Router, not {type_name(router)}")


def type_name(value: object) -> str:
    kind = type(value)
    module = "" if kind.__module__ in ("builtins", "__main__") else f"{kind.__module__}."
    return _encodable(module + kind.__qualname__)


def _integer(value: Any) -> int | None:
    try:
        return None if _is_boolean(type(value)) else operator.index(value)
    except TypeError:
        return None


def _is_boolean(kind: type) -> bool:
    # Before 2.3, NumPy's booleans have an `__index__`.
    return kind.__name__ in ("bool", "bool_")


def _refusal(argument: str, value: object, mistyped: bool) -> Exception:
    try:
        shown = _encodable(reprlib.repr(value))
    except ValueError:  # An integer with more digits than Python will print.
        shown = type_name(value)
    failure = _native.refusal(argument, shown)
    return exception(failure.code, failure.message, mistyped=mistyped)


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
