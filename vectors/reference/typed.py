"""`key_type`: the option, and the values that a key's text can stand for."""

import re

from .options import Choice

KEY_TYPE = Choice(("bytes", "int32", "int64", "uuid"))
INTEGER_BITS = {"int32": 32, "int64": 64}


def integer_of(key: bytes, key_type: str) -> int | None:
    if key_type not in INTEGER_BITS or not re.fullmatch(rb"0|-?[1-9][0-9]{0,18}", key):
        return None
    half = 1 << INTEGER_BITS[key_type] - 1
    return int(key) if -half <= int(key) < half else None


def uuid_of(key: bytes, key_type: str) -> bytes | None:
    if key_type != "uuid" or not re.fullmatch(rb"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", key):
        return None
    return bytes.fromhex(key.decode().replace("-", ""))
