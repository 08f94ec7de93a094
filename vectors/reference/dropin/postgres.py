"""PostgreSQL's PARTITION BY HASH."""

import struct

from ..columns import TYPES, Choices, column_bytes, frame, read_columns, rotate, unframe, wrong_type
from ..modulo import Unordered
from ..typed import DAY

SEED = 0x7A5B22367996DCFD
DAYS_TO_2000 = 30 * 365 + 7
A, B, C = range(3)


def mix(state: list[int]) -> None:
    for (x, y, z), bits in zip(
        [(A, C, B), (B, A, C), (C, B, A)] * 2, (4, 6, 8, 16, 19, 4), strict=True
    ):
        state[x] = (state[x] - state[y]) % 2**32 ^ rotate(state[y], bits, 32)
        state[y] = (state[y] + state[z]) % 2**32


def final(state: list[int]) -> None:
    pairs = [(C, B), (A, C), (B, A)] * 2 + [(C, B)]
    for (x, y), bits in zip(pairs, (14, 11, 25, 16, 4, 14, 24), strict=True):
        state[x] = ((state[x] ^ state[y]) - rotate(state[y], bits, 32)) % 2**32


def hash_bytes_extended(data: bytes) -> int:
    def add(words: tuple[int, ...]) -> None:
        state[:] = [(have + word) % 2**32 for have, word in zip(state, words, strict=True)]

    state = [0x9E3779B9 + len(data) + 3923095] * 3
    add((SEED >> 32, SEED % 2**32, 0))
    mix(state)
    while len(data) >= 12:
        add(struct.unpack("<3I", data[:12]))
        mix(state)
        data = data[12:]
    padded = data.ljust(11, b"\0")
    add(struct.unpack("<3I", padded[:8] + b"\0" + padded[8:]))
    final(state)
    return state[B] << 32 | state[C]


class Postgres(Unordered):
    name = "postgres"
    options = {"key_type": Choices(TYPES)}

    def hashed(self, key: bytes) -> bytes:
        columns = []
        for kind, value in read_columns(key, self.topology.options["key_type"]):
            if isinstance(value, str) and "\0" in value:
                raise wrong_type("NUL")
            if isinstance(value, int):
                if kind == "date":
                    value -= DAYS_TO_2000
                if kind == "timestamp":
                    value, finer = divmod(value - DAYS_TO_2000 * DAY, 1000)
                    if finer:
                        raise wrong_type("microseconds")
                high = value >> 32 if value >= 0 else ~(value >> 32)
                columns.append(((value ^ high) % 2**32).to_bytes(4, "little"))
            else:
                columns.append(column_bytes(kind, value, "little"))
        return frame(columns)

    def hash(self, key: bytes) -> int:
        row = 0
        for column in unframe(key):
            row ^= (
                hash_bytes_extended(column) + 0x49A0F4DD15E5A8E3 + (row << 54) + (row >> 7)
            ) % 2**64
        return row
