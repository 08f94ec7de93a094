"""Route the keys of a Spark DataFrame. Needs the `spark` extra, on the driver and every executor.

Keys reach the router as Arrow batches. A key column holds strings, binary, integers, dates or
timestamps. A struct of these, or a list or tuple of columns, is a key of several columns. A null
fails the job.
"""

from array import array
from collections.abc import Callable, Sequence
from typing import TypeAlias

try:
    import pyarrow as pa
    from pyspark.sql import Column, DataFrame
    from pyspark.sql.functions import col, struct
    from pyspark.sql.pandas.functions import arrow_udf
except ImportError as error:
    message = "shardwise.spark needs the `spark` extra: PySpark 4.1 or later, and pyarrow"
    raise type(error)(f"{error}; {message}", name=error.name) from error

from ._batches import route
from ._router import Router

__all__ = ["moves", "node_column", "shard_column"]

KeyColumn: TypeAlias = Column | str | Sequence[Column | str]


def shard_column(router: Router, key: KeyColumn) -> Column:
    """Return an integer column, named `shard`, of each key's shard."""

    def shards(keys: pa.Array) -> pa.Array:
        return _numbers(route(router, keys))

    return _apply(shards, "int", key).alias("shard")


def node_column(router: Router, key: KeyColumn) -> Column:
    """Return a string column, named `node`, of each key's node."""
    # A router without names should fail here, not on every executor.
    router.node_many([])

    def nodes(keys: pa.Array) -> pa.Array:
        return pa.array(router.nodes, pa.string()).take(
            _numbers(route(router, keys, to_nodes=True))
        )

    return _apply(nodes, "string", key).alias("node")


def moves(frame: DataFrame, key: KeyColumn, old: Router, new: Router) -> DataFrame:
    """Return the rows whose key moves from `old` to `new`, with columns `old_home` and `new_home`.

    A home is the key's `node` if both routers have names, and else its shard's number.
    """
    if taken := {"old_home", "new_home"}.intersection(name.lower() for name in frame.columns):
        raise ValueError(f"the frame already has a column named {min(taken)}")
    home = node_column if old.nodes and new.nodes else shard_column
    homes = frame.withColumns({"old_home": home(old, key), "new_home": home(new, key)})
    return homes.where(col("old_home") != col("new_home"))


def _numbers(numbers: "array[int]") -> pa.Array:
    # Spark has no unsigned type, and every shard is below 2^31.
    return pa.Array.from_buffers(pa.int32(), len(numbers), [None, pa.py_buffer(numbers)])


def _apply(udf: Callable[[pa.Array], pa.Array], result_type: str, key: KeyColumn) -> Column:
    if not isinstance(key, Column | str):
        key = struct(*key)
    # Spark wants the kind of function told by its annotations, a form that its stubs lack.
    column: Column = arrow_udf(udf, result_type)(key)  # type: ignore[call-overload]
    return column
