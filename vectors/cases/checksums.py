"""Sums over many generated keys, which catch a fault that only rare keys meet."""

from .builder import Vectors
from .routers import names, nodes_with


def add(vectors: Vectors) -> None:
    vectors.checksum(1024, 1_000_000)
    vectors.checksum(2**31 - 1, 100_000)
    vectors.checksum({"algorithm": "jumpback", "shards": 1000}, 1_000_000)
    vectors.checksum({"algorithm": "ring", "nodes": names(50)}, 1_000_000)
    # The reference is too slow for a million of these.
    vectors.checksum({"shards": 20, "down": list(range(0, 20, 2))}, 50_000)
    vectors.checksum({"algorithm": "permutation", "shards": 11, "down": [0, 7]}, 50_000)
    vectors.checksum({"nodes": names(9)}, 25_000)
    vectors.checksum({"nodes": nodes_with("weight", a=1, b=2.5, c=0.3, d=4, e=1)}, 50_000)
