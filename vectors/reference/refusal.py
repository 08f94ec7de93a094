"""Bad input, as the reference reports it."""

from typing import NoReturn


class Refusal(Exception):
    """Bad input: the error's name, and words that its message must hold."""

    def __init__(self, error: str, *words: object) -> None:
        super().__init__(error, *words)
        self.error = error
        self.words = [str(word) for word in words]
        self.index: int | None = None


def refuse(*words: object) -> NoReturn:
    raise Refusal("invalid_topology", *words)
