"""Cassandra: signed tokens, and replicas by rack."""

from typing import Any

from xxhash import xxh64_intdigest as xxh64

from ..builder import Vectors
from ..dropin_refusals import named, refuse_each
from .databases import TEXTS, add_key_types, add_rows


def ring(racks: str) -> dict[str, Any]:
    """A node for each letter, in which `-` is no rack."""
    nodes = [
        {
            "name": f"node-{number}",
            "tokens": [str(xxh64(bytes([number, token])) - 2**63) for token in range(4)],
            **({} if rack == "-" else {"zone": rack}),
        }
        for number, rack in enumerate(racks)
    ]
    return named("cassandra", nodes)


def with_tokens(*tokens: object) -> dict[str, Any]:
    return named("cassandra", [{"name": f"n{at}", "tokens": [t]} for at, t in enumerate(tokens)])


def add(vectors: Vectors) -> None:
    vectors.recorded("cassandra")
    add_key_types(vectors, ring("-----"))
    add_rows(vectors, ring("-----"))
    keys = vectors.keys("text-values", TEXTS)
    for racks in ("-----", "aaaab", "abcabc"):
        case = vectors.router("replicas by rack", ring(racks)).replicas(keys, 2).replicas(keys, 4)
        case.assign(keys, 1.25).change("without_nodes", ["node-1"], keys)
    case = vectors.router("the ring's ends", with_tokens(-5, "7", str(2**64 - 9), str(2**63 - 1)))
    case.shard_of_hash([0, 7, 8, 2**63 - 1, 2**63, 2**64 - 9, 2**64 - 5, 2**64 - 4])
    vectors.checksum(ring("-----"), 5_000)

    vectors.refuse("the empty key", "node", topology=ring("--"), key="")
    vectors.refuse("a new node with no tokens", "with_nodes", topology=ring("--"), argument=["c"])
    wrong = [
        ("no tokens", named("cassandra")),
        ("one token on two nodes", with_tokens("-1", str(2**64 - 1))),
        ("a token below the lowest", with_tokens(str(-(2**63) - 1))),
        ("a rack on some nodes", ring("a-")),
        ("down", ring("--") | {"down": [0]}),
    ]
    refuse_each(vectors, wrong)
