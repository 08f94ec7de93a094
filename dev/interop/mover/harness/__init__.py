"""What the tests of every store share: the mover's command, the example services and their load."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from peers.processes import TIMEOUT

ROOT = Path(__file__).parents[4]
TOOLS = Path(os.environ["SHARDWISE_TOOLS"])

T = TypeVar("T")


def wait_until(condition: Callable[[], T | None], what: str) -> T:
    """Gives the condition's first true value."""
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.01)
    return value
