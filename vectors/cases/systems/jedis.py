"""Jedis's ShardedJedis."""

from ..builder import Vectors
from ..dropin import add_named, around, weighed
from ..dropin_refusals import named, refuse_each

TAGS = ["{}a}", "{}", "{a\n}{b}", "{a\r{b}", "{\x85}", "{a\u2028}", "{\u2029{c}", "{é\t}", "{{a}}"]


def add(vectors: Vectors) -> None:
    vectors.recorded("jedis")
    add_named(vectors, {"algorithm": "jedis"})
    case = vectors.router("the ends of signed numbers", named("jedis", weighed(2, 0, 1)))
    case.shard_of_hash([0, *around(2**63), 2**64 - 1])
    case = vectors.router("the key tag's pattern", named("jedis", weighed(1, 1, 1), hash_tags=True))
    case.shard("tagged").shard("binary").explain(vectors.keys("java-tags", TAGS))
    refuse_each(
        vectors,
        [
            ("down", named("jedis", down=[0])),
            ("a fractional weight", named("jedis", weighed(1, 1.5))),
            ("an unknown version", named("jedis", shard_names="since_4")),
        ],
    )
