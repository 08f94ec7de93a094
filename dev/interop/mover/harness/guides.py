"""Reads and runs the fenced blocks of a guide whose examples need servers."""

import os
import re
import subprocess
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from peers.processes import TIMEOUT

from . import ROOT

HELPERS = {
    "python": "python/homes.py",
    "js": "node/homes.mjs",
    "java": "java/Homes.java",
    "go": "go/homes.go",
}


def blocks(guide: str, language: str) -> list[str]:
    text = (ROOT / "docs/guides" / guide).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.M | re.S)


def assert_quotes_the_examples(guide: str, store: str, language: str) -> None:
    """Each block of the language is a run of lines from the store's example, but for its indent."""

    def flush_left(text: str) -> str:
        return re.sub(r"(?m)^[ \t]+", "", text)

    helper = ROOT / "examples" / store / HELPERS[language]
    sources = [flush_left(path.read_text()) for path in helper.parent.glob(f"*{helper.suffix}")]
    quotes = blocks(guide, language)
    assert quotes
    for quote in quotes:
        assert any(flush_left(quote) in source for source in sources), quote


def assert_the_session_works(
    guide: str, folder: Path, stack: ExitStack, ports: Mapping[str, str], **environment: str
) -> None:
    """Runs the guide's one transcript, with the test's ports in place of those that it shows."""
    (folder / "bin").mkdir()
    for program in [os.environ["SHARDWISE"], os.environ["SHARDWISE_MOVE"]]:
        (folder / "bin" / Path(program).name).symlink_to(program)
    env = os.environ | environment
    env["PATH"] = f"{folder / 'bin'}:{Path(sys.executable).parent}:{env['PATH']}"

    def comparable(text: str) -> str:
        """Pauses and retries depend on how busy the machine is."""
        return re.sub(r"\d+ ms", "N ms", re.sub(r"(?m)^Waited: .*\n", "", text)).strip()

    [session] = blocks(guide, "console")
    session = re.sub("|".join(ports), lambda port: ports[port[0]], session)
    for step in re.split(r"(?m)^\$ ", session)[1:]:
        command, _, expected = step.partition("\n")
        if command.endswith("&"):
            service = subprocess.Popen(["bash", "-c", f"exec {command[:-1]}"], cwd=folder, env=env)
            stack.enter_context(service)
            stack.callback(service.kill)
            continue
        shell = ["bash", "-c", command]
        done = subprocess.run(
            shell, cwd=folder, env=env, text=True, capture_output=True, timeout=TIMEOUT
        )
        assert done.returncode == 0, done.stderr
        # The mover's progress is no part of the session.
        printed = done.stdout if "shardwise-move" in command else done.stdout + done.stderr
        assert comparable(printed) == comparable(expected), command
