"""Records the table that the command chooses for each rebalance in cases/tables.py.

Many tables meet the rules, and every language must choose the same. generate.py takes a recorded
one only if the reference finds that it meets them all.
"""

import argparse
import json
import subprocess
from typing import Any

from cases.tables import CHOSEN, REBALANCES


def rebalance(command: str, topology: dict[str, Any], request: dict[str, Any]) -> dict[str, Any]:
    flags = [f"--{name.replace('_', '-')}={json.dumps(value)}" for name, value in request.items()]
    given = json.dumps(topology).encode()
    done = subprocess.run(
        [command, "rebalance", "/dev/stdin", *flags], input=given, capture_output=True
    )
    if done.returncode != 0:
        raise RuntimeError(done.stderr.decode())
    return dict(json.loads(done.stdout))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shardwise", help="the path of the command")
    command = parser.parse_args().shardwise
    lines = []
    for note, (topology, requests) in REBALANCES.items():
        for number, request in enumerate(requests, 1):
            topology = rebalance(command, topology, request)
            table = json.dumps(topology["table"], separators=(",", ":"))
            lines.append(f'"{note} {number}":{table}')
    CHOSEN.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
