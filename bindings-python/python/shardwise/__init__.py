"""Consistent hashing that gives a key the same shard in every language.

>>> shard("user:123", 1024)
928
>>> router = Router(["a", "b", "c"], algorithm="ring")
>>> router.node("user:123") in router.nodes
True
"""

from ._algorithm import Algorithm
from ._cluster import Cluster
from ._errors import ShardwiseError
from ._explanation import Explanation, Preference
from ._functions import jump, shard, shard_many, xxh64
from ._native import BatchRoute, Lease, Route, __version__
from ._router import Router
from ._topology import Node
from .analysis import (
    CheckReport,
    IdentifyReport,
    PlanReport,
    VerifyReport,
    check,
    identify,
    plan,
    verify,
)

__all__ = [
    "BatchRoute",
    "Algorithm",
    "CheckReport",
    "Cluster",
    "Explanation",
    "IdentifyReport",
    "Lease",
    "Node",
    "PlanReport",
    "Preference",
    "Route",
    "Router",
    "ShardwiseError",
    "VerifyReport",
    "__version__",
    "check",
    "identify",
    "jump",
    "plan",
    "shard",
    "shard_many",
    "verify",
    "xxh64",
]
