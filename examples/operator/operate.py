"""Takes a live cluster through a migration. If it is stopped, run it again: it goes on from there.

Run one at a time. A home that has left the cluster keeps its keys until you empty or retire it.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("document", type=Path, help="the cluster's file")
goal = parser.add_mutually_exclusive_group(required=True)
goal.add_argument("--to", help="the file of the new topology")
goal.add_argument("--cancel", action="store_true", help="give up the migration that is under way")
# Listed, and not discovered: a service that has fallen silent may still be writing.
parser.add_argument("--services", nargs="+", required=True, help="the name of every service")
reports = parser.add_mutually_exclusive_group(required=True)
reports.add_argument("--reports", type=Path, help="the folder where services write their epochs")
reports.add_argument("--etcd", help="the URL of the etcd that services watch and report to")
arguments = parser.parse_args()


def run(*command: object, given: bytes = b"") -> str:
    done = subprocess.run(list(map(str, command)), input=given, stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit("stopped by the error above. Run this again to go on, or with --cancel to go back")
    return done.stdout.decode().strip()


def etcdctl(*command: str, given: bytes = b"") -> str:
    return run("etcdctl", "--endpoints", arguments.etcd, *command, given=given)


def reported_by(service: str) -> str:
    if arguments.etcd:
        return etcdctl("get", "--print-value-only", f"shardwise/settled/{service}")
    report: Path = arguments.reports / service
    return report.read_text() if report.exists() else ""


def step(*options: str) -> str:
    """Takes a step, waits until every service has settled on it, and returns the phase."""
    state = json.loads(run("shardwise", "migrate", arguments.document, *options, "--json"))
    if arguments.etcd:
        etcdctl("put", "shardwise/document", given=arguments.document.read_bytes())
    for service in arguments.services:
        print(f"epoch {state['epoch']}, {state['phase']}: waiting for {service}", file=sys.stderr)
        while reported_by(service) != str(state["epoch"]):
            time.sleep(0.1)
    return str(state["phase"])


def copier(job: str) -> None:
    run(sys.executable, Path(__file__).with_name("copier.py"), job, arguments.document)


# An earlier run may have been stopped before the services had settled on its last step.
phase = step()
if arguments.cancel:
    if phase == "switch":
        step("--phase", "copy")
    step("--phase", "cancelled")
else:
    if step("--to", arguments.to) == "copy":
        copier("copy")
        step("--phase", "switch")
    step("--phase", "done")
    copier("drop")
