"""The kinds of option that an algorithm can declare."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .refusal import Refusal, refuse
from .values import whole

Options = Mapping[str, Any]
Default = bool | int | str | Callable[[Options], object]


class Option:
    always_written = False

    def __init__(self, default: Default) -> None:
        self.default = default

    def default_beside(self, options: Options) -> object:
        return self.default(options) if callable(self.default) else self.default

    def read(self, name: str, value: object) -> object:
        """The value as the algorithm gets it. Raises a Refusal for a wrong one."""
        raise NotImplementedError


class Flag(Option):
    def read(self, name: str, value: object) -> bool:
        return value if isinstance(value, bool) else refuse(name)


class Text(Option):
    def read(self, name: str, value: object) -> str:
        return value if isinstance(value, str) else refuse(name)


class Choice(Text):
    """One of some words; by default the first."""

    def __init__(self, words: Sequence[str], default: Default | None = None) -> None:
        super().__init__(default or words[0])
        self.words = words

    def read(self, name: str, value: object) -> str:
        word = super().read(name, value)
        return word if word in self.words else refuse(name, word, *self.words)


class Count(Option):
    """A whole number from `least` to `most`."""

    def __init__(
        self,
        default: Default,
        least: int = 1,
        most: int | None = None,
        always_written: bool = False,
    ) -> None:
        super().__init__(default)
        self.least, self.most, self.always_written = least, most, always_written

    def read(self, name: str, value: object) -> int:
        count = whole(value)
        if count is None or count < self.least:
            refuse(name)
        if self.most is not None and count > self.most:
            raise Refusal("limit_exceeded", name)
        return count
