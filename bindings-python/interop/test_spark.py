"""`shardwise.spark` on real executors gives what one machine gives."""

import os
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from pyspark.errors import PythonException
from pyspark.sql import functions as F

import shardwise
import shardwise.spark
from shardwise import Router
from shardwise.spark import moves, node_column, shard_column

PACKAGE = Path(__file__).parents[1]
ROWS = 100_000
KEYS = [f"usér:{number}" for number in range(ROWS)]
JUMP = Router(shards=1024)
RING = Router(["a", "b", "c"], algorithm="ring")
TABLE = JUMP.rebalance(["a", "b", "c"], replicas=2).with_down(["a"])


@pytest.fixture
def frame(spark):
    return spark.range(ROWS, numPartitions=4).withColumn("key", F.concat(F.lit("usér:"), "id"))


def test_the_work_is_shared_by_two_executor_processes(spark):
    # A barrier stage runs its tasks at once. Each Python worker is forked by its executor's daemon.
    tasks = spark.sparkContext.parallelize(range(2), 2).barrier()
    daemons = tasks.mapPartitions(lambda _: [os.getppid()]).collect()
    assert len(set(daemons)) == 2
    assert spark.sparkContext.uiWebUrl is None


def test_text_binary_and_integer_columns(frame):
    routed = frame.select(
        "id",
        shard_column(JUMP, "key"),
        node_column(RING, "key"),
        shard_column(JUMP, F.encode("key", "utf-8")).alias("of_binary"),
        shard_column(Router(shards=2**31 - 1), "id").alias("of_integer"),
    )
    columns = routed.toArrow().sort_by("id").to_pydict()
    assert columns["shard"] == columns["of_binary"] == [JUMP.shard(key) for key in KEYS]
    assert columns["node"] == [RING.node(key) for key in KEYS]
    assert columns["of_integer"] == [shardwise.shard(key, 2**31 - 1) for key in range(ROWS)]


def test_dates_timestamps_and_several_columns_go_where_spark_puts_them(spark):
    rows = spark.range(300).select(
        F.concat(F.lit("eu:"), "id").alias("region"),
        F.date_from_unix_date(F.col("id") - 100).alias("day"),
        F.timestamp_micros((F.col("id") - 100) * 1_234_567_891).alias("moment"),
    )
    for key, key_type in [
        ("day", "date"),
        ("moment", "timestamp"),
        (["region", "day", "moment"], ["text", "date", "timestamp"]),
    ]:
        router = Router(shards=1000, algorithm="spark", key_type=key_type)
        sparks = F.pmod(F.hash(*([key] if isinstance(key, str) else key)), F.lit(1000))
        ours, theirs = rows.select(shard_column(router, key), sparks).toArrow().columns
        assert ours.to_pylist() == theirs.to_pylist()


def test_the_manuals_example_writes_one_output_for_each_shard_and_the_moves(frame):
    page = (PACKAGE.parent / "docs" / "languages" / "python.md").read_text(encoding="utf-8")
    frame.write.parquet("users")
    exec(page.split("```py\n")[1].split("```")[0], {})
    for shard in range(8):
        (file,) = Path(f"by-shard/shard={shard}").glob("*.parquet")
        written = pq.read_table(file)["key"].to_pylist()
        assert sorted(written) == sorted(key for key in KEYS if shardwise.shard(key, 8) == shard)
    moved = {key for key in KEYS if shardwise.shard(key, 10) >= 8}
    assert set(pq.read_table("moves")["key"].to_pylist()) == moved


@pytest.mark.parametrize("key", ["key", "id"])
def test_the_recipe_in_sql_calls_the_jar(spark, frame, key):
    page = (PACKAGE.parent / "docs" / "guides" / "recipes.md").read_text(encoding="utf-8")
    users = frame.select(F.when(F.col("id") > 0, F.col(key)).alias("key"))
    users.createOrReplaceTempView("users")
    shards = dict(spark.sql(page.split("```sql\n")[1].split("```")[0]).collect())
    keys = KEYS[1:] if key == "key" else range(1, ROWS)
    assert shards == {None: None} | {key: JUMP.shard(key) for key in keys}


@pytest.mark.parametrize(
    ("old", "new", "home"),
    # "aa" renumbers the nodes after it, whose keys must not count as moved.
    [
        (JUMP, JUMP.with_shards(1100), Router.shard),
        (RING, RING.with_nodes(["aa"]), Router.node),
        (TABLE, TABLE.with_nodes(["d"]).rebalance(), Router.node),
    ],
    ids=["shards", "nodes", "table"],
)
def test_the_rows_that_a_resize_moves(frame, old, new, home):
    moved = {
        row.key: (row.old_home, row.new_home) for row in moves(frame, "key", old, new).collect()
    }
    homes = {key: (home(old, key), home(new, key)) for key in KEYS}
    assert moved == {key: pair for key, pair in homes.items() if pair[0] != pair[1]}
    assert len(moved) == shardwise.plan(old, new, KEYS).moved


def test_a_null_key_fails_the_job(frame):
    with pytest.raises(PythonException, match="a key must be .* null"):
        frame.select(shard_column(JUMP, F.nullif("id", F.lit(5)))).collect()


def test_mistakes_that_the_driver_can_see_fail_at_once(frame):
    with pytest.raises(shardwise.ShardwiseError, match="nodes"):
        node_column(JUMP, "key")
    with pytest.raises(ValueError, match="old_home"):
        moves(frame.withColumn("old_home", F.lit(1)), "key", JUMP, JUMP)
