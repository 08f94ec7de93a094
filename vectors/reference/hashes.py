"""Key hashes that several mirrored systems share."""

import struct
from collections.abc import Callable, Iterable
from hashlib import md5

WORD = 2**32 - 1


def md5_words(data: bytes) -> tuple[int, ...]:
    return struct.unpack("<4I", md5(data).digest())


def signed(data: bytes) -> Iterable[int]:
    return memoryview(data).cast("b")


def fnv1a_64(data: bytes) -> int:
    h = 0x84222325
    for byte in signed(data):
        h = (h ^ byte) * 0x1B3 & WORD
    return h


def one_at_a_time(data: bytes) -> int:
    h = 0
    for byte in signed(data):
        h = (h + byte) * 1025 & WORD
        h ^= h >> 6
    h = h * 9 & WORD
    return (h ^ h >> 11) * 32769 & WORD


KEY_HASHES: dict[str, Callable[[bytes], int]] = {
    "fnv1a_64": fnv1a_64,
    "md5": lambda data: md5_words(data)[0],
    "one_at_a_time": one_at_a_time,
}
