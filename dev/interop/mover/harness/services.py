"""Starts the services of examples/, and sends them requests."""

import http.client
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from peers.processes import TIMEOUT, free_address, running

from . import ROOT, TOOLS

LANGUAGES = ("python", "node", "java", "go")


@dataclass(frozen=True)
class Service:
    language: str
    address: str

    def request(self, method: str, path: str) -> tuple[int, str]:
        with closing(http.client.HTTPConnection(self.address, timeout=TIMEOUT)) as connection:
            connection.request(method, path)
            response = connection.getresponse()
            return response.status, response.read().decode().strip()


def command(store: str, language: str) -> list[str]:
    source, built = ROOT / "examples" / store / language, TOOLS / "examples" / store
    jars = f"{built}/classes:{os.environ['SHARDWISE_JAR']}:{built}/jars/*"
    quick_java = ["java", "-XX:TieredStopAtLevel=1", "-Dsun.net.httpserver.nodelay=true"]
    return {
        "python": [sys.executable, f"{source}/service.py"],
        "node": ["node", f"{source}/service.mjs"],
        "java": [*quick_java, "-cp", jars, "Service"],
        "go": [f"{built}/go-service"],
    }[language]


@contextmanager
def service(
    store: str, language: str, file: Path, patience: int = 60, **environment: str
) -> Iterator[Service]:
    """Every service takes the cluster's file, a port, and the seconds for which it retries."""
    address = free_address()
    arguments = [str(file), address.split(":")[1], str(patience)]
    with running([*command(store, language), *arguments], [address], **environment):
        yield Service(language, address)
