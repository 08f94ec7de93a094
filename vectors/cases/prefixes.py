"""`strip_prefix` and `add_prefix`."""

from typing import Any

from .builder import Vectors
from .dropin import REDIS, servers
from .routers import names

PREFIXED = [
    *["app:user:1", "user:1", "app:", "app", "", "app:app:1", "App:1", "x-app:1", "app:é"],
    *[b"app:\xff", "app:{tag}1", "app:a}b", "app:" + "k" * 300, 12, 123, -12],
]
TOPOLOGIES: list[dict[str, Any]] = [
    {"shards": 1024},
    {"algorithm": "jumpback", "shards": 1000, "down": [3]},
    {"algorithm": "permutation", "shards": 50},
    {"algorithm": "ring", "nodes": names(9)},
    {"nodes": names(9), "hash_tags": True},
    {"algorithm": "libmemcached", "nodes": servers(9)},
    {"algorithm": "pymemcache", "nodes": servers(9)},
    {"algorithm": "kafka", "shards": 1000},
    REDIS,
]
BOTH = {"strip_prefix": "app:", "add_prefix": ":1:"}


def add_routers(vectors: Vectors) -> None:
    keys = vectors.keys("prefixed", PREFIXED)
    for topology in TOPOLOGIES:
        vectors.router("both prefixes", topology | BOTH).shard(keys).explain("one")

    prefixes: dict[str, dict[str, object]] = {
        "a prefix is stripped once": {"strip_prefix": "app:"},
        "a prefix is added to every key": {"add_prefix": "app:"},
        "stripping comes before adding": {"add_prefix": "app:", "strip_prefix": "app:"},
        "an integer's text is stripped": {"strip_prefix": "12"},
        "empty prefixes are none": {"strip_prefix": "", "add_prefix": ""},
        "an added prefix holds the hash tag": {"add_prefix": "{all}", "hash_tags": True},
        "an added prefix opens a hash tag": {"add_prefix": "{", "hash_tags": True},
        "a hash tag's brace is stripped": {"strip_prefix": "app:{", "hash_tags": True},
    }
    for note, fields in prefixes.items():
        vectors.router(note, {"shards": 1024, **fields}).shard(keys).explain(keys)
    awkward = {"shards": 1024, "strip_prefix": "é" * 512, "add_prefix": '\0"é' * 256}
    case = vectors.router("the longest prefixes", awkward)
    case.shard(vectors.keys("long-prefixed", ["é" * 511, "é" * 512, "é" * 513])).shard("few")

    case = vectors.router("prefixes with replicas, loads and changes", {"nodes": names(5), **BOTH})
    case.replicas(keys, 3).assign(keys, 1)
    case.change("with_nodes", ["added"], keys).change("without_nodes", ["node-1"], keys)
    case.change("with_down", ["node-2"], keys)
    vectors.router("prefixes and a new count", {"shards": 7, **BOTH}).change("with_shards", 8, keys)
    vectors.router("a raw hash has no prefix", REDIS | BOTH).shard_of_hash([0, 12182])
    vectors.checksum({"shards": 1024, "strip_prefix": "key:1", "add_prefix": ":1:"}, 20_000)


def add(vectors: Vectors) -> None:
    add_routers(vectors)
    wrong = {"null": None, "a number": 1, "a list": ["a"], "too many bytes": "é" * 512 + "a"}
    for field in BOTH:
        for note, value in wrong.items():
            topology = {"shards": 4, field: value}
            vectors.refuse(f"{note} for {field}", "from_json", topology=topology)
    topology = {"shards": 4, "addPrefix": "a"}
    vectors.refuse("a misspelt add_prefix", "from_json", ["add_prefix"], topology=topology)
