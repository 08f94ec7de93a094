"""Keys of typed columns, which the databases refuse when they are not of their type."""

import re
import struct
from datetime import timedelta
from functools import reduce
from operator import xor
from uuid import UUID

from .options import Choice
from .refusal import Refusal, refuse
from .typed import DAY, EPOCH, SECOND, instant_text, integer_of, time_of, uuid_of

TYPES = ("text", "int64", "int32", "int16", "uuid", "date", "timestamp")
# A date is its days since 1970, a timestamp its nanoseconds, and bytes their Latin-1 text.
Column = str | int | UUID


class Choices(Choice):
    """One of some words, or a list of them."""

    def read(self, name: str, value: object) -> str | list[str]:  # type: ignore[override]
        if not isinstance(value, list):
            return super().read(name, value)
        if not 1 <= len(value) <= 32:
            refuse(name)
        words = [Choice.read(self, name, word) for word in value]
        return words if len(words) > 1 else words[0]


def wrong_type(*words: object) -> Refusal:
    return Refusal("wrong_type", *words)


def read_column(text: bytes, key_type: str) -> Column:
    if (number := integer_of(text, key_type)) is not None:
        return number
    if (time := time_of(text, key_type)) is not None:
        return time
    if key_type == "uuid" and (uuid := uuid_of(text)):
        return uuid
    if key_type == "text" and text.decode(errors="ignore").encode() == text:
        return text.decode()
    if key_type == "bytes":
        return text.decode("latin-1")
    raise wrong_type(key_type)


def integer_bits(key: bytes) -> bytes:
    """The 64 bits, big-endian, of a key that is a signed or an unsigned integer."""
    if not re.fullmatch(rb"0|-?[1-9][0-9]{0,19}", key) or not -(2**63) <= int(key) < 2**64:
        raise wrong_type("integer")
    return (int(key) % 2**64).to_bytes(8, "big")


def read_columns(key: bytes, key_type: str | list[str]) -> list[tuple[str, Column]]:
    """Each column's type and value."""
    if isinstance(key_type, str):
        return [(key_type, read_column(key, key_type))]
    if not re.fullmatch(rb"(\\[:\\]|[^\\])*", key, re.S):
        raise wrong_type("backslash")
    texts = [b""]
    for piece in re.findall(rb"\\.|.", key, re.S):
        texts = [*texts, b""] if piece == b":" else [*texts[:-1], texts[-1] + piece[-1:]]
    # Columns are judged in order, and too many are noticed on reaching the last one.
    judged = texts if len(texts) <= len(key_type) else texts[: len(key_type) - 1]
    columns = [
        (kind, read_column(text, kind)) for kind, text in zip(key_type, judged, strict=False)
    ]
    if len(texts) != len(key_type):
        raise wrong_type(f"{len(key_type)} columns")
    return columns


def canonical_key(key: bytes, key_type: str | list[str]) -> bytes:
    """The one spelling of a key's values."""
    texts = [
        instant_text(value * DAY if kind == "date" else value)
        if isinstance(value, int) and kind in ("date", "timestamp")
        else str(value)
        for kind, value in read_columns(key, key_type)
    ]
    if len(texts) > 1:
        texts = [re.sub(r"[:\\]", r"\\\g<0>", text) for text in texts]
    return ":".join(texts).encode()


def column_bytes(key_type: str, value: Column, order: str) -> bytes:
    if isinstance(value, int):
        size = {"int16": 2, "int32": 4, "date": 4}.get(key_type, 8)
        return value.to_bytes(size, "big" if order == "big" else "little", signed=True)
    return value.encode() if isinstance(value, str) else value.bytes


def in_units(key_type: str, value: Column, nanoseconds: int) -> Column:
    """A timestamp in a system's unit, rounded down. Any other value is as it was."""
    return value // nanoseconds if key_type == "timestamp" and isinstance(value, int) else value


def frame(columns: list[bytes]) -> bytes:
    return b"".join(len(column).to_bytes(4, "little") + column for column in columns)


def unframe(row: bytes) -> list[bytes]:
    end = 4 + int.from_bytes(row[:4], "little")
    return [row[4:end], *unframe(row[end:])] if row else []


def signed32(word: int) -> int:
    return (word + 2**31) % 2**32 - 2**31


def java_hash_code(text: str) -> int:
    h = 0
    for unit in memoryview(text.encode("utf-16"))[2:].cast("H"):
        h = (31 * h + unit) % 2**32
    return h


def typed_hash_code(key_type: str, value: Column) -> int:
    """Java's hashCode of the value, unsigned. A date is a LocalDate, and a timestamp an Instant."""
    if isinstance(value, str):
        return java_hash_code(value)
    if isinstance(value, int) and key_type == "date":
        day = EPOCH + timedelta(days=value)
        return day.year & 0xFFFFF800 ^ (day.year << 11) + (day.month << 6) + day.day
    if isinstance(value, int) and key_type == "timestamp":
        return (typed_hash_code("int64", value // SECOND) + 51 * (value % SECOND)) % 2**32
    data = column_bytes("int32" if key_type == "int16" else key_type, value, "big")
    return int(reduce(xor, (word for (word,) in struct.iter_unpack(">I", data))))


def rotate(word: int, bits: int, width: int) -> int:
    word %= 1 << width
    return (word << bits | word >> width - bits) % (1 << width)


def fmix64(word: int) -> int:
    for factor in (0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53):
        word = (word ^ word >> 33) * factor % 2**64
    return word ^ word >> 33
