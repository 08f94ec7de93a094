"""twemproxy and nginx, in the modes that cases/dropin.py lacks."""

from typing import Any

from reference.dropin.twemproxy import HASHES

from ..builder import Vectors
from ..dropin import LAST_32_BIT_HASH, add_down, add_named, local, servers, weighed
from ..dropin_refusals import PAIR, named, refuse_each

TWEMPROXY: dict[str, Any] = {"algorithm": "twemproxy", "distribution": "modula"}
NGINX: dict[str, Any] = {"algorithm": "nginx", "distribution": "modula"}


def add_hash_tags(vectors: Vectors) -> None:
    keys = vectors.keys("other-hash-tags", ["a$b$c$", "$$a$", "$a", "{a}$b$", b"\xc3a\xa9", ""])
    tags: list[dict[str, object]] = [
        {"hash_tag": "$$"},
        {"hash_tag": "$$", "hash_tags": True},
        {"hash_tag": "{}", "hash_tags": False},
        {"hash_tag": "", "hash_tags": True},
        {"hash_tag": "é"},
        {"hash_tag": "$$", "add_prefix": "$", "strip_prefix": "a"},
    ]
    for options in tags:
        vectors.router("hash_tag", named("twemproxy", servers(7), **options)).explain(keys)


def add(vectors: Vectors) -> None:
    vectors.recorded("twemproxy-modes")
    vectors.recorded("nginx-modula")
    add_named(vectors, TWEMPROXY)
    nodes = [{"name": "bb", "weight": 2}, "c:11211", {"name": "ab", "weight": 3}]
    case = vectors.router("the order of the slots", TWEMPROXY | {"nodes": nodes})
    case.shard_of_hash([*range(7), LAST_32_BIT_HASH]).replicas("few", 3)
    for name in HASHES.split():
        case = vectors.router("the empty key", TWEMPROXY | {"nodes": PAIR, "hash": name})
        case.explain(vectors.keys("the-empty-key", [""]))
    add_named(vectors, NGINX)
    add_down(vectors, NGINX)
    topology = NGINX | {"nodes": weighed(1, 1000, 1), "down": local(21002)}
    vectors.router("every try fails", topology).shard("mixed").replicas("few", 2)
    vectors.refuse("its tries need the key", "shard_of_hash", topology=topology, hash=1)
    for topology in (named("twemproxy", ["a:1:1 alias", "b"]), named("nginx", ["a weight=3", "b"])):
        vectors.router("a pasted line is a name like any other", topology).shard("few")
    add_hash_tags(vectors)

    wrong = [
        ("a random distribution", named("twemproxy", distribution="random")),
        ("another system's hash", named("twemproxy", hash="murmur3")),
        ("down", TWEMPROXY | {"nodes": PAIR, "down": PAIR[:1]}),
        ("a weight of 0", NGINX | {"nodes": weighed(1, 0)}),
        ("twemproxy's hash_tag", named("nginx", hash_tag="{}")),
    ]
    for marks in ("{", "{{}", "éé"):
        wrong.append(("a hash_tag not of two bytes", named("twemproxy", hash_tag=marks)))
    refuse_each(vectors, wrong)
