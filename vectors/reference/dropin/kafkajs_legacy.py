"""KafkaJS's LegacyPartitioner."""

from ..hashes import WORD
from .kafka import Kafka


def times_m(value: float) -> float:
    return value * float(0x5BD1E995)


def bits(value: float) -> int:
    return int(value) & WORD


def signed(word: int) -> int:
    return word - 2**32 if word >> 31 else word


class KafkajsLegacy(Kafka):
    name = "kafkajs-legacy"

    def hash(self, key: bytes) -> int:
        h = 0x9747B28C ^ len(key)
        for at in range(0, len(key), 4):
            block = int.from_bytes(key[at : at + 4], "little")
            k = bits(times_m(signed(block)))
            h = bits(times_m(signed(h))) ^ bits(times_m(signed(k ^ k >> 24)))
            if at + 4 > len(key):
                h = bits(times_m(signed(h ^ block)))
        h = bits(times_m(signed(h ^ h >> 13)))
        return h ^ h >> 15
