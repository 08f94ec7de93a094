"""MySQL's and MariaDB's hash partitions."""

from ..builder import Vectors
from ..dropin_refusals import named, refuse_each
from ..functions import EDGE_HASHES

INTEGERS = [*range(-7, 8), "123", 2**32 + 5, 2**63 - 1, -(2**63), 2**63 + 1, 2**64 - 1]


def add(vectors: Vectors) -> None:
    vectors.recorded("mysql")
    keys = vectors.keys("signed-and-unsigned", INTEGERS)
    for clause in ("hash", "linear_hash"):
        for shards in (1, 5, 8192):
            topology = {"algorithm": "mysql", "shards": shards, "method": clause}
            vectors.router("any integer", topology).shard(keys).shard_of_hash(EDGE_HASHES)
    case = vectors.router("names", named("mysql", ["p0", "p1", "p2"]))
    case.explain(vectors.keys("minus-one", [-1])).change("with_nodes", ["p3"], keys)

    vectors.refuse("mysql: not an integer", "node", topology=named("mysql"), key="1.0")
    refuse_each(
        vectors,
        [
            ("KEY", named("mysql", method="key")),
            ("LINEAR KEY", named("mysql", method="linear_key")),
            ("too many partitions", {"algorithm": "mysql", "shards": 8193}),
            ("down", named("mysql", down=[0])),
        ],
    )
