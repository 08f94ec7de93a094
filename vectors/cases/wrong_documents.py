"""Topologies that must be refused."""

from .builder import Document, Vectors


def ring(**fields: object) -> Document:
    """A ring whose second node has these fields."""
    return {"algorithm": "ring", "nodes": ["a", {"name": "b", **fields}]}


DOCUMENTS: dict[str, Document] = {
    "nothing": "",
    "not JSON": "shards = 4",
    "cut short": '{"nodes":["a","b"',
    "text after the end": '{"shards":4} {"shards":5}',
    "a trailing comma": '{"shards":4,}',
    "a bare NaN": '{"nodes":[{"name":"a","weight":NaN}]}',
    "a list": '["a","b"]',
    "a number": "4",
    "deep nesting": '{"nodes":' + "[" * 300 + "]" * 300 + "}",
    "a repeated field": '{"shards":4,"shards":4}',
    "a repeated field, escaped": r'{"shards":4,"sh\u0061rds":5}',
    "a repeated node field": '{"nodes":[{"name":"a","weight":1,"weight":2}]}',
    "neither shards nor nodes": {},
    "both shards and nodes": {"shards": 2, "nodes": ["a", "b"]},
    "a later version": {"version": 2, "shards": 4},
    "a version as text": {"version": "1", "shards": 4},
    "an algorithm that is not text": {"algorithm": 1, "shards": 4},
    "a count as text": {"shards": "4"},
    "a count that only rounds to a whole number": '{"shards":4.00000000000000000001}',
    "too many shards for permutation": {"algorithm": "permutation", "shards": 65536},
    "a count for ring": {"algorithm": "ring", "shards": 4},
    "a count for rendezvous": {"algorithm": "rendezvous", "shards": 4},
    "no nodes": {"nodes": []},
    "nodes as text": {"nodes": "a,b"},
    "a node that is a number": {"nodes": ["a", 2]},
    "a node with no name": {"nodes": [{"weight": 2}]},
    "an empty name": {"nodes": ["a", ""]},
    "a name that is a number": ring(name=2),
    "a name too long": ring(name="é" * 512 + "a"),
    "a lone surrogate in a name": r'{"nodes":["a","\ud83d"]}',
    "nodes a, b, a": {"nodes": ["a", "b", "a"]},
    "a repeated name, in two forms": {"algorithm": "jump", "nodes": ["twin", {"name": "twin"}]},
    "an empty zone": ring(zone=""),
    "a zone that is a number": ring(zone=1),
    "a zone too long": ring(zone="z" * 1025),
    "a negative weight": ring(weight=-0.5),
    "a weight as text": ring(weight="2"),
    "a weight that is a boolean": ring(weight=True),
    "a weight past the doubles": '{"nodes":["a",{"name":"b","weight":1e400}]}',
    "only weights of 0": {"nodes": [{"name": "a", "weight": 0}]},
    "points for rendezvous": {"nodes": ["a"], "points": 512},
    "points for jump": {"shards": 4, "points": 512},
    "no points": {"algorithm": "ring", "nodes": ["a"], "points": 0},
    "a fraction of a point": {"algorithm": "ring", "nodes": ["a"], "points": 1.5},
    "too many points": {"algorithm": "ring", "nodes": ["a"], "points": 2**26 + 1},
    "too many points in all": {"algorithm": "ring", "nodes": ["a", "b"], "points": 2**25 + 1},
    "too many points by weight": ring(weight=131072),
    "a point count past the doubles": ring(weight=1e308),
    "tokens for rendezvous": {"nodes": [{"name": "a", "tokens": [1]}]},
    "tokens and a weight": ring(tokens=[1], weight=1),
    "no tokens": ring(tokens=[]),
    "tokens that are not a list": ring(tokens=5),
    "a repeated token": ring(tokens=[77, "77"]),
    "a negative token": ring(tokens=[-1]),
    "a token with a sign": ring(tokens=["+1"]),
    "a token with a fraction": ring(tokens=[1.5]),
    "a token in hexadecimal": ring(tokens=["0x10"]),
    "an empty token": ring(tokens=[""]),
    "a token past 64 bits": ring(tokens=[2**64]),
    "a token past 64 bits, as text": ring(tokens=[str(2**64)]),
    "hash_tags as text": {"shards": 4, "hash_tags": "true"},
    "hash for a native algorithm": {"shards": 4, "hash": "md5"},
    "weighted for a native algorithm": {"nodes": ["a"], "weighted": False},
    "down that is not a list": {"shards": 4, "down": 1},
    "down past the last shard": {"shards": 4, "down": [4]},
    "down past 32 bits": {"shards": 4, "down": [2**32 + 1]},
    "a negative shard down": {"shards": 4, "down": [-1]},
    "a fraction of a shard down": {"shards": 4, "down": [1.5]},
    "a name down in a count": {"shards": 4, "down": ["1"]},
    "down twice": {"shards": 4, "down": [1, 1]},
    "down by name and by number": {"nodes": ["a", "b"], "down": ["a", 0]},
    "every shard down": {"shards": 2, "down": [1, 0]},
    "every node down": {"algorithm": "ring", "nodes": ["a", "b"], "down": ["a", "b"]},
    "down or of weight 0": {"nodes": ["a", {"name": "b", "weight": 0}], "down": ["a"]},
}

# The message of each must offer the name that was meant.
MISSPELT: dict[str, Document] = {
    "shards": {"shardz": 4},
    "hash_tags": {"shards": 4, "hashTags": True},
    "weight": ring(wieght=2),
    "rendezvous": {"algorithm": "rendevous", "nodes": ["a"]},
    "ring": {"algorithm": "Ring", "nodes": ["a"]},
    "cache-east": {"nodes": ["cache-east", "cache-north"], "down": ["cache-eats"]},
}


def add(vectors: Vectors) -> None:
    documents = dict(DOCUMENTS)
    for field in ("version", "algorithm", "points", "hash_tags", "down"):
        documents[f"null for {field}"] = {"algorithm": "ring", "nodes": ["a"], field: None}
    for field in ("name", "weight", "zone", "tokens"):
        documents[f"null for {field}"] = ring(**{field: None})
    for algorithm in ("jump", "jumpback", "permutation"):
        nodes = [{"name": "a", "weight": 1}]
        documents[f"a weight for {algorithm}"] = {"algorithm": algorithm, "nodes": nodes}
    for note, topology in documents.items():
        vectors.refuse(note, "from_json", topology=topology)
    for meant, topology in MISSPELT.items():
        vectors.refuse(f"a misspelt {meant}", "from_json", [meant], topology=topology)
