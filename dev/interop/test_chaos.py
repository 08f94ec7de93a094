"""The programs of examples/ lose no write while their cluster changes and things go wrong."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import pytest
from shardwise import Cluster, Router
from stores import store

from chaos import deployments
from chaos.deployments import EXAMPLES, LATENESS, Deployment
from chaos.load import Load
from peers.case import FOLDER
from peers.processes import TIMEOUT


@pytest.fixture(autouse=True)
def servers_folder():
    FOLDER.mkdir(mode=0o700)
    yield
    shutil.rmtree(FOLDER)


class Operator:
    """One run of operate.py, whose progress can be followed."""

    def __init__(self, deployment, *goal):
        command = [sys.executable, EXAMPLES / "operator/operate.py", deployment.document, *goal]
        self.process = subprocess.Popen(
            [*command, *deployment.options, "--services", *LATENESS],
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TQDM_MININTERVAL": "0"},
            start_new_session=True,
        )
        self.printed = ""
        deployment.stack.callback(self.kill)

    def wait_until_it_prints(self, pattern):
        for line in self.process.stderr:
            self.printed += line
            if re.search(pattern, line):
                return
        pytest.fail(f"the operator ended early: {self.printed[-2000:]}")

    def kill(self):
        """Kills the copier too."""
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def finish(self):
        printed = self.process.communicate(timeout=TIMEOUT)[1]
        assert self.process.returncode == 0, printed[-2000:]


def migrate(deployment, topology):
    path = deployment.folder / "next.json"
    path.write_text(topology.to_json())
    return Operator(deployment, "--to", path)


def phase(deployment):
    return json.loads(deployment.document.read_text()).get("phase", "steady")


def kill_in_mid_copy(deployment, topology):
    operator = migrate(deployment, topology)
    operator.wait_until_it_prints(r"home 1 of \d: 100 keys")
    operator.kill()
    assert phase(deployment) == "copy"


def pause_in_mid_request(deployment, load, topology):
    """Stops the quick service while a request is under way, and holds it through the copy."""
    address, service = next(iter(deployment.services.items()))
    operator = migrate(deployment, topology)
    operator.wait_until_it_prints("copy: waiting for slow")
    while address not in load.waiting_on.copy().values():
        time.sleep(0.0005)
    service.send_signal(signal.SIGSTOP)
    # It has settled on the copy phase, so the copy and the step to switch go on without it.
    operator.wait_until_it_prints("switch: waiting for quick")
    time.sleep(3 * max(LATENESS.values()))
    assert phase(deployment) == "switch" and address in load.waiting_on.copy().values()
    service.send_signal(signal.SIGCONT)
    operator.finish()


def wrong_copies(deployment, load):
    """Each key must be in exactly the homes of its route, with the value that was acknowledged."""
    cluster = Cluster.from_json(deployment.document.read_bytes())
    expected = {home: {} for home in cluster.homes}
    for key, value in load.acknowledged.items():
        for home in cluster.route(key).write if value is not None else []:
            expected[home][key] = value
    for home, items in expected.items():
        found = {key: store(home).get(key) for key in list(store(home).keys())}
        yield from (f"{key} at {home}" for key in dict(found.items() ^ items.items()))


def run_chaos(folder, make_homes, start_services):
    """Returns the reads that missed a write, and what is wrong with the stores at the end."""
    with ExitStack() as stack:
        homes, deployment = make_homes(stack), Deployment(stack, folder)
        nodes = [{"name": f"db{n}:11211", "address": home} for n, home in enumerate(homes)]
        ketama = Router(nodes[:3], algorithm="libmemcached")
        deployment.document.write_text(ketama.to_json())
        start_services(deployment)
        load = Load(list(deployment.services))
        with load.running():
            # A node is added. The first attempt leaves copies behind, which then go stale.
            grown = ketama.with_nodes(nodes[3:])
            kill_in_mid_copy(deployment, grown)
            Operator(deployment, "--cancel").finish()
            time.sleep(1)
            migrate(deployment, grown).finish()
            # A node is removed. It keeps its keys, and they are stale when it joins the table.
            migrate(deployment, grown.without_nodes([nodes[0]["name"]])).finish()
            jump = Router(nodes[1:], algorithm="jump")
            kill_in_mid_copy(deployment, jump)
            migrate(deployment, jump).finish()
            table = Router(shards=64).rebalance(nodes[1:], replicas=2)
            migrate(deployment, table).finish()
            pause_in_mid_request(deployment, load, table.rebalance(nodes))
        problems = list(wrong_copies(deployment, load))
        print(f"{dict(load.counts)}: {len(load.misreads)} misreads, {len(problems)} wrong copies")
        assert min(load.counts[method] for method in ("GET", "PUT", "DELETE")) > 100
        return load.misreads, problems


@pytest.mark.parametrize(
    ("homes", "services"),
    [
        pytest.param(deployments.postgres_homes, deployments.python_and_node, id="postgres"),
        pytest.param(deployments.redis_homes, deployments.go_and_java, id="redis"),
    ],
)
def test_no_write_is_lost(tmp_path, homes, services):
    assert run_chaos(tmp_path, homes, services) == ([], [])


def test_a_plain_router_loses_writes(tmp_path):
    misreads, _ = run_chaos(tmp_path, deployments.postgres_homes, deployments.plain_routers)
    assert misreads


def test_two_addresses_of_one_store_stop_the_copier(tmp_path):
    with ExitStack() as stack:
        home = deployments.redis_homes(stack)[0]
        items = {f"key:{number}": "value" for number in range(20)}
        for key, value in items.items():
            store(home).set(key, value)
        document = tmp_path / "cluster.json"
        document.write_text(json.dumps({"nodes": [home, f"{home}/0"]}))
        command = [sys.executable, EXAMPLES / "operator/copier.py", "drop", document]
        copier = subprocess.run(command, capture_output=True, text=True)
        assert copier.returncode == 1 and "homes 1 and 2 are one store" in copier.stderr
        assert {key: store(home).get(key) for key in list(store(home).keys())} == items
