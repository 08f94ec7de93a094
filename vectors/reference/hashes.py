"""Key hashes that several mirrored systems share."""

import struct
import zlib
from binascii import crc_hqx
from collections.abc import Callable, Iterable
from hashlib import md5

import mmh3

WORD = 2**32 - 1
FNV_32 = (0x811C9DC5, 0x1000193)
FNV_64 = (0x84222325, 0x1B3)


def md5_words(data: bytes) -> tuple[int, ...]:
    return struct.unpack("<4I", md5(data).digest())


def signed(data: bytes) -> Iterable[int]:
    return memoryview(data).cast("b")


def crc15(data: bytes) -> int:
    return zlib.crc32(data) >> 16 & 0x7FFF


def crc16(data: bytes) -> int:
    h = 0
    for byte in data:
        h = (h << 8 ^ crc_hqx(bytes([(h >> 8 ^ byte) & 0xFF]), 0)) & WORD
    return h


def fnv1(units: Iterable[int], h: int, prime: int) -> int:
    for unit in units:
        h = (h * prime ^ unit) & WORD
    return h


def fnv1a(units: Iterable[int], h: int, prime: int) -> int:
    for unit in units:
        h = (h ^ unit) * prime & WORD
    return h


def fnv_hashes(units: Callable[[bytes], Iterable[int]]) -> dict[str, Callable[[bytes], int]]:
    return {
        "fnv1_32": lambda data: fnv1(units(data), *FNV_32),
        "fnv1a_32": lambda data: fnv1a(units(data), *FNV_32),
        "fnv1_64": lambda data: fnv1(units(data), *FNV_64),
        "fnv1a_64": lambda data: fnv1a(units(data), *FNV_64),
    }


def one_at_a_time(data: bytes) -> int:
    h = 0
    for byte in signed(data):
        h = (h + byte) * 1025 & WORD
        h ^= h >> 6
    h = h * 9 & WORD
    return (h ^ h >> 11) * 32769 & WORD


def murmur2(data: bytes, seed: int) -> int:
    m = 0x5BD1E995
    h = seed ^ len(data)
    for at in range(0, len(data), 4):
        k = int.from_bytes(data[at : at + 4], "little")
        if at + 4 <= len(data):
            k = k * m & WORD
            h = (h * m ^ (k ^ k >> 24) * m) & WORD
        else:
            h = (h ^ k) * m & WORD
    h = (h ^ h >> 13) * m & WORD
    return h ^ h >> 15


def murmur_64a(data: bytes, seed: int) -> int:
    m, mask = 0xC6A4A7935BD1E995, 2**64 - 1
    h = seed ^ len(data) * m & mask
    for at in range(0, len(data), 8):
        k = int.from_bytes(data[at : at + 8], "little")
        if at + 8 <= len(data):
            k = k * m & mask
            k = (k ^ k >> 47) * m & mask
        h = (h ^ k) * m & mask
    h = (h ^ h >> 47) * m & mask
    return h ^ h >> 47


def hsieh(data: bytes) -> int:
    def stir(h: int, left: int, right: int, extra: int = 0) -> int:
        h = (h ^ h << left ^ extra) & WORD
        return (h + (h >> right)) & WORD

    h = 0
    for at in range(0, len(data), 4):
        block = data[at : at + 4]
        h += int.from_bytes(block[:2], "little")
        if len(block) == 4:
            h = stir(h, 16, 11, int.from_bytes(block[2:], "little") << 11)
        elif len(block) == 3:
            h = stir(h, 16, 11, int.from_bytes(block[2:], "little", signed=True) << 18)
        else:
            h = stir(h, 11, 17) if len(block) == 2 else stir(h, 10, 1)
    return stir(stir(stir(h, 3, 5), 4, 17), 25, 6)


def jenkins(data: bytes) -> int:
    def rotated(word: int, bits: int) -> int:
        return (word << bits | word >> 32 - bits) & WORD

    a = b = c = (0xDEADBEEF + len(data) + 13) & WORD
    for at in range(0, len(data), 12):
        x, y, z = (int.from_bytes(data[i : i + 4], "little") for i in (at, at + 4, at + 8))
        a, b, c = (a + x) & WORD, (b + y) & WORD, (c + z) & WORD
        if at + 12 < len(data):
            for bits in (4, 6, 8, 16, 19, 4):
                a, b, c = b, (c + b) & WORD, (a - c) & WORD ^ rotated(c, bits)
        else:
            for bits in (14, 11, 25, 16, 4, 14, 24):
                a, b, c = b, ((c ^ b) - rotated(b, bits)) & WORD, a
            return b
    return c


def length_seed(data: bytes) -> int:
    return 0xDEADBEEF * len(data) & WORD


# By the names that libmemcached and twemproxy give them.
KEY_HASHES: dict[str, Callable[[bytes], int]] = {
    "crc": crc15,
    "crc16": crc16,
    "crc32": crc15,
    "crc32a": zlib.crc32,
    **fnv_hashes(signed),
    "hsieh": hsieh,
    "jenkins": jenkins,
    "md5": lambda data: md5_words(data)[0],
    "murmur": lambda data: murmur2(data, length_seed(data)),
    "murmur3": lambda data: mmh3.mmh3_32_uintdigest(data, length_seed(data)),
    "one_at_a_time": one_at_a_time,
}
