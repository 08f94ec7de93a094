"""Spark's `repartition`, and its `bucketBy`, which is asked with the manual's query."""

import json
import os
from functools import cache

from pyspark.sql import SparkSession, functions

from ..case import FOLDER, Case, Peer
from ..processes import until_the_end
from ..sets import counts, documented, from_manual, set_up
from ..typed import RARER_TYPES, cells, key_types, of_each_type, texts, with_typed_keys

TYPES = {"text": "string", "int32": "int", "int64": "bigint"}
TYPES |= {"int16": "smallint", "date": "date", "timestamp": "timestamp"}
WAREHOUSE = FOLDER / "warehouse"


@cache
def session() -> SparkSession:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings = {
        "spark.master": "local[1]",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
        "spark.sql.warehouse.dir": str(WAREHOUSE),
    }
    started = SparkSession.builder.config(map=dict(settings)).getOrCreate()
    until_the_end.callback(started.stop)
    return started


def spark(case: Case, keys: list[bytes]) -> list[int]:
    """`id` numbers the rows, and the key is in columns of its own."""
    file = FOLDER / "rows.json"
    rows = ({"id": number, "key": cells(case, key)} for number, key in enumerate(keys))
    file.write_text("\n".join(map(json.dumps, rows)))
    columns = {f"key{at}": f"{TYPES[name]}(key[{at}])" for at, name in enumerate(key_types(case))}
    frame = session().read.json(str(file), "id int, key array<string>")
    frame = frame.selectExpr("id", *(f"{value} AS {name}" for name, value in columns.items()))
    shards = case.topology["shards"]
    if "bucketBy" in case.setup:
        frame.write.bucketBy(shards, *columns).saveAsTable("orders", mode="overwrite")
        placed = session().sql(from_manual("sql", "input_file_name"))
    else:
        placed = frame.repartition(shards, *columns).select("id", functions.spark_partition_id())
    return [home for _, home in sorted(placed.collect())]


CASES = [
    *counts(12, 200),
    *of_each_type(counts(7), ["int32", "int64", ["text", "int32", "text"], RARER_TYPES]),
    *set_up("bucketBy", with_typed_keys(documented("spark")) + counts(8)),
    *set_up("bucketBy", of_each_type(counts(8), [["int64", "text"]])),
]

PEERS = [Peer("Spark", "spark", spark, texts, CASES)]
