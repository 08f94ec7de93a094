"""Runs shardwise-move on a cluster's file, to its end or to a named step."""

import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peers.processes import TIMEOUT

from . import wait_until

DONE, STOPPED, REFUSED, INTERRUPTED = 0, 1, 2, 130
# Long enough for a busy machine. A test of the pause itself passes its own.
GENEROUS_PAUSE = "10s"

# A list stands for the topology with those nodes.
Topology = Sequence[str] | Mapping[str, Any]


def as_json(topology: Topology) -> str:
    return json.dumps(topology if isinstance(topology, Mapping) else {"nodes": topology})


@dataclass
class Ended:
    stdout: str
    stderr: str

    @property
    def said(self) -> str:
        return self.stdout + self.stderr

    @property
    def report(self) -> Any:
        """What `--json` printed."""
        return json.loads(self.stdout)


class Running:
    def __init__(self, arguments: Sequence[object], folder: Path, env: Mapping[str, str]) -> None:
        # Files, because a pipe that nobody reads would fill and block the mover.
        self.outputs = [Path(tempfile.mkdtemp(dir=folder), name) for name in ("stdout", "stderr")]
        with self.outputs[0].open("w") as stdout, self.outputs[1].open("w") as stderr:
            self.process = subprocess.Popen(
                [os.environ["SHARDWISE_MOVE"], *map(str, arguments)],
                cwd=folder,
                env={**os.environ, **env},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                # A shell's background job inherits an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def output(self) -> Ended:
        return Ended(*(path.read_text() for path in self.outputs))

    def frozen(self) -> "Running":
        """Waits until the mover is stopped, as it is at the next of its named steps."""
        events = os.WSTOPPED | os.WEXITED | os.WNOHANG | os.WNOWAIT
        event = wait_until(lambda: os.waitid(os.P_PID, self.process.pid, events), "it freezes")
        assert event.si_code == os.CLD_STOPPED, f"it ended before its step: {self.output().said}"
        return self

    def freeze(self) -> "Running":
        self.process.send_signal(signal.SIGSTOP)
        return self.frozen()

    def wake(self) -> "Running":
        self.process.send_signal(signal.SIGCONT)
        return self

    def interrupt(self) -> "Running":
        self.process.send_signal(signal.SIGINT)
        return self

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def finish(self, *codes: int) -> Ended:
        """Wakes the mover, and expects it to exit with one of the codes, or else with 0."""
        self.wake()
        try:
            self.process.wait(TIMEOUT)
        finally:
            self.kill()
            print(f"$ {self.process.args!r}\n{self.output().said}")
        assert self.process.returncode in (codes or [DONE]), self.output().said
        return self.output()


class Mover:
    """The command, with a folder whose `cluster.json` is the cluster's file."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.folder, self.stack = folder, stack
        self.file = folder / "cluster.json"
        self.env: dict[str, str] = {}

    @property
    def document(self) -> Any:
        return json.loads(self.file.read_text())

    def write(self, topology: Topology, name: str = "cluster.json") -> Path:
        (self.folder / name).write_text(as_json(topology))
        return self.folder / name

    def rebalanced(self, *flags: str) -> Any:
        """The next topology, as `shardwise rebalance` makes it from the cluster's file."""
        command = [os.environ["SHARDWISE"], "rebalance", str(self.file), *flags]
        return json.loads(subprocess.check_output(command, timeout=TIMEOUT))

    def start(self, *arguments: object, freeze_at: str = "") -> Running:
        env = self.env | ({"SHARDWISE_MOVE_FREEZE_AT": freeze_at} if freeze_at else {})
        running = Running(arguments, self.folder, env)
        self.stack.callback(running.kill)
        return running.frozen() if freeze_at else running

    def __call__(self, command: str, *flags: object, code: int = DONE) -> Ended:
        return self.start(command, self.file, *flags).finish(code)

    def start_run(
        self, to: Topology, *flags: object, freeze_at: str = "", max_pause: str = GENEROUS_PAUSE
    ) -> Running:
        """Starts a move. With `freeze_at`, this returns once the mover is frozen."""
        goal = ["--to", self.write(to, "next.json"), "--max-pause", max_pause]
        return self.start("run", self.file, *goal, *flags, freeze_at=freeze_at)

    def run(self, to: Topology, *flags: object, code: int = DONE) -> Ended:
        return self.start_run(to, *flags).finish(code)
