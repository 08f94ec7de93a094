"""Pins: keys that go to named nodes."""

from collections.abc import Callable
from typing import Any

from .parse import MAX_NAME_BYTES, read_owners, typed
from .refusal import Refusal, refuse
from .values import key_bytes

MAX_PINS = 100_000


class Pins:
    def __init__(
        self, fields: dict[str, Any], names: list[str], value_of: Callable[[bytes], bytes]
    ) -> None:
        """`value_of` gives what a key is matched by, or refuses the key."""
        entries = typed(fields, "pins", dict, {})
        if len(entries) > MAX_PINS:
            raise Refusal("limit_exceeded", "pins")
        self.value_of = value_of
        self.by_value: dict[bytes, tuple[str, ...]] = {}
        written = {}
        for key, given in entries.items():
            if len(key_bytes(key)) > MAX_NAME_BYTES:
                raise Refusal("limit_exceeded", "pins")
            path = f'pins["{key}"]'
            owners = read_owners(given if isinstance(given, list) else [given], path, names)
            if owners[1:] and "table" not in fields:
                refuse(path)
            value = self.taken_value(key.encode())
            if value is None or value in self.by_value:
                refuse(path)
            self.by_value[value] = owners
            is_key = self.taken_value(value) == value and len(value) <= MAX_NAME_BYTES
            written[value if is_key else key.encode()] = owners if owners[1:] else owners[0]
        self.canonical: dict[str, object] = {key.decode(): written[key] for key in sorted(written)}

    def taken_value(self, key: bytes) -> bytes | None:
        try:
            return self.value_of(key)
        except Refusal:
            return None

    def of(self, key: object) -> tuple[str, ...]:
        """The nodes that the key is pinned to; none if it has no pin."""
        return self.by_value.get(self.value_of(key_bytes(key)), ()) if self.by_value else ()

    def refuse_to_lose(self, name: str) -> None:
        if any(name in owners for owners in self.by_value.values()):
            refuse(name, "unpin")
