"""The value that a key's text stands for, in each `key_type`."""

import re
from datetime import datetime, timedelta, timezone
from uuid import UUID

INTEGER_BITS = {"int16": 16, "int32": 32, "int64": 64}
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# Instants are nanoseconds since 1970.
SECOND = 10**9
DAY = 86_400 * SECOND
YEARS_1_TO_9999 = range(-719_162 * DAY, 2_932_897 * DAY)

DASHED = rb"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
ISO_8601 = re.compile(
    rb"""(?P<year>\d{4}) (?P<dash>-?) (?P<month>\d\d) (?P=dash) (?P<day>\d\d)
    ( [Tt\ ] (?P<hour>\d\d)
      ( (?P<colon>:?) (?P<minute>\d\d)
        ( (?P=colon) (?P<second>\d\d) ( [.,] (?P<fraction>\d{1,9}) )? )? )?
      ( [Zz] | (?P<sign>[-+]) (?P<hours>[01]\d|2[0-5])
        ( (?P<between>:?) (?P<minutes>[0-5]\d) ( (?P=between) (?P<seconds>[0-5]\d) )? )? )?
    )?""",
    re.VERBOSE,
)


def integer_of(key: bytes, key_type: str) -> int | None:
    if key_type not in INTEGER_BITS or not re.fullmatch(rb"0|-?[1-9][0-9]{0,18}", key):
        return None
    half = 1 << INTEGER_BITS[key_type] - 1
    return int(key) if -half <= int(key) < half else None


def uuid_of(key: bytes) -> UUID | None:
    if len(key) == 16 and not re.fullmatch(rb"[ -~]*", key):
        return UUID(bytes=key)
    either = rb"(%b|[0-9a-f]{32})" % DASHED
    if re.fullmatch(rb"%b|\{%b\}|urn:uuid:%b" % (either, either, DASHED), key, re.I):
        return UUID(key.decode())
    return None


def instant_and_offset(key: bytes) -> tuple[int, int] | None:
    found = ISO_8601.fullmatch(key)
    if not found:
        return None

    def numbers(names: str) -> list[int]:
        return [int(found[name] or 0) for name in names.split()]

    year, month, day, hour, minute, second = numbers("year month day hour minute second")
    try:
        written = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
    except ValueError:
        return None
    hours, minutes, seconds = numbers("hours minutes seconds")
    offset = (hours * 3600 + minutes * 60 + seconds) * (-1 if found["sign"] == b"-" else 1)
    fraction = int((found["fraction"] or b"").ljust(9, b"0"))
    instant = ((written - EPOCH) // timedelta(seconds=1) - offset) * SECOND + fraction
    return (instant, offset) if instant in YEARS_1_TO_9999 else None


def time_of(key: bytes, key_type: str) -> int | None:
    """A date's days since 1970, or a timestamp's nanoseconds."""
    match key_type, instant_and_offset(key):
        case "timestamp", (instant, _):
            return instant
        case "date", (instant, 0) if instant % DAY == 0:
            return instant // DAY
    return None


def instant_text(instant: int) -> str:
    """The canonical text of a timestamp, and of the date whose midnight it is."""
    utc = EPOCH + timedelta(seconds=instant // SECOND)
    if instant % DAY == 0:
        return utc.date().isoformat()
    fraction = f".{instant % SECOND:09}".rstrip("0").rstrip(".")
    return f"{utc.date().isoformat()}T{utc.time().isoformat()}{fraction}Z"
