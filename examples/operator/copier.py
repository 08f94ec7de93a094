"""Copies keys to their new homes, or drops them from their old ones. operate.py runs it.

Run it only once every service has settled on the file's epoch. It keeps no state, so it can be
killed at any moment and run again. Only a run that ends with status 0 counts.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from shardwise import Cluster, Route
from tqdm import tqdm

from stores import store

# No service may use this key.
MARKER = "shardwise:copier"


def require_separate_stores(homes: list[str]) -> None:
    """Two addresses can reach one store. A copy would then lose writes, and a drop every key."""
    for number, home in enumerate(homes, 1):
        store(home).set(MARKER, str(number))
    found = [store(home).get(MARKER) for home in homes]
    for home in homes:
        store(home).set(MARKER, None)
    for number, marker in enumerate(found, 1):
        if marker != str(number):
            sys.exit(f"homes {number} and {marker} are one store, so nothing was copied or dropped")


def every_key(cluster: Cluster) -> Iterator[tuple[str, str, Route]]:
    """Each home's keys. The new homes are among them: they may hold keys since deleted."""
    for number, home in enumerate(cluster.homes, 1):
        label = f"home {number} of {len(cluster.homes)}"
        for key in tqdm(store(home).keys(), label, unit=" keys"):
            with cluster.route(key) as route:
                yield home, key, route


def copy(key: str, route: Route) -> None:
    old = store(route.read[0])
    value = old.get(key)
    while True:
        for home in route.copy_to:
            store(home).set(key, value)
        # A service may have written since `value` was read, and we may just have overwritten that.
        # Services write the old home first, so a second look there shows it.
        copied, value = value, old.get(key)
        if value == copied:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["copy", "drop"])
    parser.add_argument("document", type=Path, help="the cluster's file")
    arguments = parser.parse_args()
    cluster = Cluster.from_json(arguments.document.read_bytes())
    if cluster.phase != {"copy": "copy", "drop": "steady"}[arguments.job]:
        sys.exit(f"cannot {arguments.job} in the {cluster.phase} phase")
    require_separate_stores(cluster.homes)

    for home, key, route in every_key(cluster):
        if arguments.job == "copy" and route.copy_to:
            copy(key, route)
        elif arguments.job == "drop" and home not in route.write:
            store(home).set(key, None)


if __name__ == "__main__":
    main()
