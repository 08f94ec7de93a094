"""The examples' services with their stores, set up so that the two reload late and out of step."""

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from peers import postgres
from peers.processes import free_address, running

from .slow_link import slow_link

EXAMPLES = Path(__file__).parents[3] / "examples"
BUILT = Path(os.environ["EXAMPLES_BUILT"])
HOME_COUNT = 4
# Each service's name, and the seconds by which its reloads may be late.
LATENESS = {"quick": 0.1, "slow": 0.5}


@dataclass
class Deployment:
    stack: ExitStack
    folder: Path
    # Tells operate.py where the services report.
    options: list[str] = field(default_factory=list)
    services: dict[str, "subprocess.Popen[bytes]"] = field(default_factory=dict)

    @property
    def document(self) -> Path:
        return self.folder / "cluster.json"

    def start(self, *command: object, after_port: Sequence[object] = ()) -> None:
        address = free_address()
        words = [str(word) for word in [*command, address.split(":")[1], *after_port]]
        self.services[address] = self.stack.enter_context(running(words, [address]))


def postgres_homes(stack: ExitStack) -> list[str]:
    server = stack.enter_context(postgres.server())
    for number in range(HOME_COUNT):
        postgres.psql(server, f"CREATE DATABASE shard{number}")
        postgres.psql(
            f"{server}shard{number}", "CREATE TABLE items (key text PRIMARY KEY, value text)"
        )
    return [f"{server}shard{number}" for number in range(HOME_COUNT)]


def redis_homes(stack: ExitStack) -> list[str]:
    homes = []
    for _ in range(HOME_COUNT):
        address = free_address()
        command = [
            "redis-server",
            "--bind",
            "127.0.0.1",
            "--port",
            address.split(":")[1],
            "--save",
            "",
        ]
        stack.enter_context(running(command, [address]))
        homes.append(f"redis://{address}")
    return homes


def reloading_a_file(*commands: Sequence[object]) -> Callable[[Deployment], None]:
    def start(deployment: Deployment) -> None:
        deployment.options += ["--reports", str(deployment.folder)]
        for command, (name, lateness) in zip(commands, LATENESS.items(), strict=True):
            deployment.start(
                *command, deployment.document, deployment.folder / name, after_port=[lateness]
            )

    return start


def go_and_java(deployment: Deployment) -> None:
    clients, peers = free_address(), free_address()
    url, peer_url = f"http://{clients}", f"http://{peers}"
    etcd = [
        "etcd",
        f"--data-dir={deployment.folder / 'etcd'}",
        f"--listen-client-urls={url}",
        f"--advertise-client-urls={url}",
        f"--listen-peer-urls={peer_url}",
        f"--initial-advertise-peer-urls={peer_url}",
        f"--initial-cluster=default={peer_url}",
    ]
    deployment.stack.enter_context(running(etcd, [clients, peers]))
    put = ["etcdctl", "--endpoints", url, "--command-timeout=60s", "put", "shardwise/document"]
    subprocess.run(put, input=deployment.document.read_bytes(), check=True, capture_output=True)
    deployment.options += ["--etcd", url]
    jars = f"{BUILT}/classes:{os.environ['SHARDWISE_JAR']}:{BUILT}/jars/*"
    commands: list[list[object]] = [
        [BUILT / "go-service"],
        [
            "java",
            "-XX:TieredStopAtLevel=1",
            "-Dsun.net.httpserver.nodelay=true",
            "-cp",
            jars,
            "Service",
        ],
    ]
    for command, (name, lateness) in zip(commands, LATENESS.items(), strict=True):
        link = deployment.stack.enter_context(slow_link(clients, lateness))
        deployment.start(*command, f"http://{link}", name)


PYTHON = [sys.executable, EXAMPLES / "postgres/service.py"]
ROUTER = [sys.executable, Path(__file__).with_name("router_service.py"), PYTHON[1]]
python_and_node = reloading_a_file(PYTHON, ["node", EXAMPLES / "postgres/service.mjs"])
plain_routers = reloading_a_file(ROUTER, ROUTER)
