"""Keys of typed columns, which the databases refuse when they are not of their type."""

import re
from uuid import UUID

from .options import Choice
from .refusal import Refusal, refuse
from .typed import integer_of, uuid_of

TYPES = ("text", "int64", "int32", "uuid")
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
    if uuid := uuid_of(text, key_type):
        return UUID(bytes=uuid)
    if key_type == "text" and text.decode(errors="ignore").encode() == text:
        return text.decode()
    raise wrong_type(key_type)


def read_columns(key: bytes, key_type: str | list[str]) -> list[tuple[str, Column]]:
    """Each column's type and value."""
    if isinstance(key_type, str):
        return [(key_type, read_column(key, key_type))]
    if not re.fullmatch(rb"(\\[:\\]|[^\\])*", key, re.S):
        raise wrong_type("backslash")
    texts = [b""]
    for piece in re.findall(rb"\\.|.", key, re.S):
        texts = [*texts, b""] if piece == b":" else [*texts[:-1], texts[-1] + piece[-1:]]
    columns = [(kind, read_column(text, kind)) for kind, text in zip(key_type, texts, strict=False)]
    if len(texts) != len(key_type):
        raise wrong_type(f"{len(key_type)} columns")
    return columns


def column_bytes(key_type: str, value: Column, order: str) -> bytes:
    if isinstance(value, int):
        size = 4 if key_type == "int32" else 8
        return value.to_bytes(size, "big" if order == "big" else "little", signed=True)
    return value.encode() if isinstance(value, str) else value.bytes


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


def rotate(word: int, bits: int, width: int) -> int:
    word %= 1 << width
    return (word << bits | word >> width - bits) % (1 << width)


def fmix64(word: int) -> int:
    for factor in (0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53):
        word = (word ^ word >> 33) * factor % 2**64
    return word ^ word >> 33
