"""ClickHouse's Distributed table. It is kept from sending, and its queue for each shard is read."""

import shutil
from datetime import date, datetime, timedelta
from functools import partial
from random import Random

from chdb.session import Session

from ..case import FOLDER, Case, Keys, Peer
from ..processes import free_address, refusing
from ..sets import SHARD_COUNTS, counts, documented, each_hash, nodes, weighed
from ..typed import distinct, integers, key_types, of_each_type, with_typed_keys

TYPES = {"text": "String", "int32": "Int32", "int64": "Int64", "uuid": "UUID"}
TYPES |= {"int16": "Int16", "date": "Date", "timestamp": "DateTime('UTC')"}
FUNCTIONS = {"cityhash64": "cityHash64", "siphash64": "sipHash64"}
HOME = FOLDER / "clickhouse"


def rows(keys: list[bytes]) -> str:
    file = FOLDER / "keys.tsv"
    file.write_text("".join(f"{number}\t{key.hex()}\n" for number, key in enumerate(keys)))
    return f"(SELECT n, unhex(hex) AS key FROM file('{file}', 'TSV', 'n UInt32, hex String'))"


def distributed(case: Case, keys: list[bytes]) -> list[int]:
    weights = [server.weight for server in case.servers] or [1] * case.topology["shards"]
    address = free_address()
    replica = f"<replica><host>127.0.0.1</host><port>{address.split(':')[1]}</port></replica>"
    shards = "".join(f"<shard><weight>{weight}</weight>{replica}</shard>" for weight in weights)
    config = FOLDER / "clickhouse.xml"
    config.write_text(
        f"<clickhouse><remote_servers><shop>{shards}</shop></remote_servers></clickhouse>"
    )
    column = case.option("column") or TYPES[key_types(case)[0]]
    function = FUNCTIONS.get(case.topology.get("hash", "cityhash64"), "")
    shutil.rmtree(HOME, ignore_errors=True)
    with refusing([address]), Session(f"{HOME}?config-file={config}") as session:
        session.query(f"""
            CREATE DATABASE shop;
            CREATE TABLE shop.orders (n UInt32, id {column})
            ENGINE = Distributed(shop, shop, orders_local, {function}(id));
            SYSTEM STOP DISTRIBUTED SENDS;
            INSERT INTO shop.orders SELECT n, CAST(key AS {column}) FROM {rows(keys)}""")
        homes: dict[int, int] = {}
        for queued in (HOME / "data/shop/orders").glob("shard*/*.bin"):
            shard = int(queued.parent.name.removeprefix("shard").split("_")[0]) - 1
            numbers = session.query(
                f"SELECT n, hex(id) FROM file('{queued}', 'Distributed')", "TSV"
            )
            homes |= {int(line.split()[0]): shard for line in numbers.bytes().splitlines()}
    return [homes[number] for number in range(len(keys))]


def jump(case: Case, keys: list[bytes]) -> list[int]:
    query = f"SELECT jumpConsistentHash(xxHash64(key), {case.topology['shards']}) FROM {rows(keys)}"
    with Session() as session:
        return list(map(int, session.query(f"{query} ORDER BY n", "TSV").bytes().split()))


def since_1970(unit: timedelta, bits: int, random: Random) -> list[bytes]:
    """ClickHouse counts days and seconds without a sign."""
    start = datetime(1970, 1, 1) if unit.seconds else date(1970, 1, 1)
    return distinct(lambda: start + unit * random.getrandbits(bits), start + unit * (2**bits - 1))


def unsigned(random: Random) -> list[bytes]:
    return [b"%d" % (int(key) % 2**64) for key in integers(64, random)]


SEVEN_SLOTS = [nodes("7 slots", weighed(2, 0, 4, 1))]
RARER = of_each_type(counts(7), ["int16"]) + [
    Case(f"{name} keys", {"shards": 7, "key_type": name}, keys=partial(since_1970, unit, bits))
    for name, unit, bits in [
        ("date", timedelta(days=1), 16),
        ("timestamp", timedelta(seconds=1), 32),
    ]
]
SIZES = [*counts(12), nodes("weights", weighed(1, 0, 3, 5))]
CASES = [
    *with_typed_keys(documented("clickhouse")),
    *each_hash(FUNCTIONS, SIZES + of_each_type(counts(7)) + RARER),
    *each_hash(["number"], of_each_type(SEVEN_SLOTS, ["int16", "int32", "int64"])),
    Case("UInt64 alone", {"shards": 7, "hash": "number"}, keys=unsigned, setup=("column=UInt64",)),
]

PEERS = [
    Peer("ClickHouse", "clickhouse", distributed, Keys.BYTES, CASES),
    Peer("ClickHouse's jump", "jump", jump, Keys.BYTES, SHARD_COUNTS[1:3]),
]
