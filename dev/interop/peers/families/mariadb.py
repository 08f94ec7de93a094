"""MariaDB's hash and range partitions. Each is asked for its rows, as the manual does."""

import getpass
import subprocess
from functools import cache
from random import Random

from ..case import FOLDER, Case, Peer
from ..processes import TIMEOUT, running, until_the_end
from ..sets import counts, documented, having
from ..typed import TYPED_KEYS, distinct

SOCKET = f"{FOLDER}/mariadb.sock"


@cache
def start_server() -> None:
    """It has no accounts, so it takes no connection but through a socket in our own folder."""
    data = FOLDER / "mariadb"
    data.mkdir()
    options = ["--no-defaults", "--skip-networking", "--skip-grant-tables", "--skip-innodb"]
    options += ["--default-storage-engine=MyISAM", f"--user={getpass.getuser()}"]
    command = ["mariadbd", *options, f"--datadir={data}", f"--socket={SOCKET}"]
    until_the_end.enter_context(running(command, [SOCKET]))


def partitions_of(keys: list[bytes], column: str, clause: str, count: int) -> list[int]:
    start_server()
    rows = ", ".join(f"({key.decode()})" for key in keys)
    script = [
        "CREATE OR REPLACE DATABASE shop; USE shop;",
        f"CREATE TABLE orders (id {column}) PARTITION BY {clause};",
        f"INSERT INTO orders VALUES {rows};",
        *(f"SELECT id, {n} FROM orders PARTITION (p{n});" for n in range(count)),
    ]
    client = ["mariadb", "--no-defaults", f"--socket={SOCKET}", "--batch", "--skip-column-names"]
    output = subprocess.check_output(client, input="\n".join(script).encode(), timeout=TIMEOUT)
    homes = {key: int(home) for key, home in map(bytes.split, output.splitlines())}
    return [homes[key] for key in keys]


def by_hash(case: Case, keys: list[bytes]) -> list[int]:
    kind = case.topology.get("method", "hash").replace("_", " ").upper()
    count = case.topology["shards"]
    column = " ".join(case.setup) or "BIGINT"
    return partitions_of(keys, column, f"{kind} (id) PARTITIONS {count}", count)


def by_range(case: Case, keys: list[bytes]) -> list[int]:
    ends = [*case.topology["bounds"], "MAXVALUE"]
    listed = ", ".join(f"PARTITION p{n} VALUES LESS THAN ({end})" for n, end in enumerate(ends))
    return partitions_of(keys, "BIGINT", f"RANGE (id) ({listed})", len(ends))


def unsigned(random: Random) -> list[bytes]:
    return distinct(lambda: random.getrandbits(64), 0, 2**63 - 1, 2**63, 2**64 - 1)


COLUMNS = [
    *counts(1, 5, 13, 16),
    Case("INT", {"shards": 7}, keys=TYPED_KEYS["int32"], setup=("INT",)),
    Case("BIGINT UNSIGNED", {"shards": 7}, keys=unsigned, setup=("BIGINT", "UNSIGNED")),
]
HASHED = [*documented("mysql"), *COLUMNS, *having(COLUMNS, method="linear_hash")]
RANGES = [Case("BIGINT", {"shards": 3, "key_type": "int64", "bounds": [-1, 2**30]})]

PEERS = [
    Peer("MariaDB", "mysql", by_hash, TYPED_KEYS["int64"], HASHED),
    Peer("MariaDB's ranges", "range", by_range, TYPED_KEYS["int64"], RANGES),
]
