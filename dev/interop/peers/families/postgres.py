"""PostgreSQL's hash partitions, asked with the manual's query."""

from functools import cache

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


def postgres(case: Case, keys: list[bytes]) -> list[int]:
    """`id` numbers the rows, and the key is in columns of its own."""
    types = case.setup or [TYPES[name] for name in key_types(case)]
    columns = {f"key{number}": sql_type for number, sql_type in enumerate(types)}
    modulus = case.topology["shards"]
    declared = ", ".join(map(" ".join, columns.items()))
    script = [
        "BEGIN;",
        f"CREATE TABLE orders (id int, {declared}) PARTITION BY HASH ({', '.join(columns)});",
    ]
    script += (
        f"CREATE TABLE orders_{remainder} PARTITION OF orders"
        f" FOR VALUES WITH (MODULUS {modulus}, REMAINDER {remainder});"
        for remainder in range(modulus)
    )
    script.append("COPY orders FROM STDIN (FORMAT csv);")
    for number, key in enumerate(keys):
        quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells(case, key))
        script.append(",".join([str(number), *quoted]))
    script += ["\\.", f"COPY ({from_manual('sql', 'pg_get_expr')}) TO STDOUT;", "ROLLBACK;"]
    lines = psql(shared_server(), "\n".join(script)).splitlines()
    return [home for _, home in sorted(tuple(map(int, line.split("\t"))) for line in lines)]


CASES = [
    *with_typed_keys(documented("postgres")),
    *counts(1, 12, 257),
    Case("varchar", {"shards": 8}, setup=("varchar",)),
    *of_each_type(counts(7, 64)),
    *of_each_type(counts(12), [["int64", "text"], ["text", "uuid", "int32", "text"]]),
    *of_each_type(counts(12), ["date", RARER_TYPES]),
]

PEERS = [Peer("PostgreSQL", "postgres", postgres, texts, CASES)]
