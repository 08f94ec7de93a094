"""PostgreSQL's hash partitions, asked with the manual's query."""

from functools import cache
from random import Random

from ..case import Case, Peer
from ..postgres import psql, server
from ..processes import until_the_end
from ..sets import counts, documented, from_manual
from ..typed import RARER_TYPES, cells, key_types, of_each_type, texts, with_typed_keys

TYPES = {"text": "text", "int32": "integer", "int64": "bigint", "uuid": "uuid"}
TYPES |= {"int16": "smallint", "date": "date", "timestamp": "timestamptz"}


@cache
def shared_server() -> str:
    return until_the_end.enter_context(server())


def partitions(modulus: int, is_uneven: bool) -> list[str]:
    """If uneven, one partition has half the keys, and the others have sub-partitions."""
    bounds = [(modulus, remainder) for remainder in range(modulus)]
    create = "CREATE TABLE {} PARTITION OF {} FOR VALUES WITH (MODULUS {}, REMAINDER {}) {};".format
    if not is_uneven:
        return [create(f"of_{m}_{r}", "orders", m, r, "") for m, r in bounds]
    script = [create("of_2_0", "orders", 2, 0, "")]
    for m, r in bounds[1::2]:
        script.append(create(f"of_{m}_{r}", "orders", m, r, "PARTITION BY HASH (number)"))
        script += (create(f"of_{m}_{r}_{sub}", f"of_{m}_{r}", 5, sub, "") for sub in range(5))
    return script


def postgres(case: Case, keys: list[bytes]) -> list[int]:
    """`number` numbers the rows, and the key's columns stand for the manual's `id`."""
    types = [case.option("column", TYPES[name]) for name in key_types(case)]
    columns = {f"key{number}": sql_type for number, sql_type in enumerate(types)}
    declared, key_columns = ", ".join(map(" ".join, columns.items())), ", ".join(columns)
    script = [
        "BEGIN;",
        f"CREATE TABLE orders (number int, {declared}) PARTITION BY HASH ({key_columns});",
        *partitions(case.topology["shards"], "uneven" in case.setup),
        "COPY orders FROM STDIN (FORMAT csv);",
    ]
    for number, key in enumerate(keys):
        quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells(case, key))
        script.append(",".join([str(number), *quoted]))
    query = from_manual("sql", "pg_get_expr").replace(", id)", f", {key_columns})")
    query = query.replace("id::text", "number, orders.tableoid::regclass")
    script += ["\\.", f"COPY ({query}) TO STDOUT;", "ROLLBACK;"]
    homes = {}
    for line in psql(shared_server(), "\n".join(script)).splitlines():
        row, partition, shard = line.split("\t")
        modulus, remainder = map(int, partition.split("_")[1:3])
        assert int(shard) % modulus == remainder, "the row is not in the shard's partition"
        homes[int(row)] = int(shard)
    return [homes[number] for number in range(len(keys))]


def trimmed(random: Random) -> list[bytes]:
    return [key for key in texts(random) if len(key) <= 60 and not key.endswith(b" ")]


CASES = [
    *with_typed_keys(documented("postgres")),
    *counts(1, 12, 257),
    Case("varchar", {"shards": 8}, setup=("column=varchar",)),
    Case("char(n)", {"shards": 8}, keys=trimmed, setup=("column=char(70)",)),
    Case("moduli 2, 4 and 4, and sub-partitions", {"shards": 4}, setup=("uneven",)),
    *of_each_type(counts(7, 64)),
    *of_each_type(counts(12), [["int64", "text"], ["text", "uuid", "int32", "text"]]),
    *of_each_type(counts(12), ["date", RARER_TYPES]),
]

PEERS = [Peer("PostgreSQL", "postgres", postgres, texts, CASES)]
