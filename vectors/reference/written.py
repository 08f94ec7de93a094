"""The key that a language's own UUID, date, timestamp or tuple stands for."""

import re
from dataclasses import dataclass
from uuid import UUID

from .refusal import Refusal
from .typed import DAY, YEARS_1_TO_9999, instant_text
from .values import key_bytes


@dataclass
class Date:
    days_since_1970: int


@dataclass
class Timestamp:
    nanoseconds_since_1970: int


def written(value: object) -> bytes:
    match value:
        case (only,):
            return written(only)
        case tuple():
            return b":".join(re.sub(rb"[\\:]", rb"\\\g<0>", written(column)) for column in value)
        case UUID():
            return str(value).encode()
        case Date(days):
            return written(Timestamp(days * DAY))
        case Timestamp(instant):
            if instant not in YEARS_1_TO_9999:
                raise Refusal("wrong_type", "9999")
            return instant_text(instant).encode()
    return key_bytes(value)
