"""Writes a topology's canonical form."""

import json
from decimal import Decimal

from .model import Node, Topology
from .parse import ALGORITHMS


def compact(value: object) -> str:
    # Python's writer escapes exactly the characters that the specification lists.
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def write_node(node: Node) -> str:
    rest = ""
    if node.weight != 1:
        rest += f',"weight":{Decimal(repr(node.weight)).normalize():f}'
    if node.zone:
        rest += f',"zone":{compact(node.zone)}'
    if node.tokens:
        rest += f',"tokens":{compact([str(token) for token in node.tokens])}'
    return f'{{"name":{compact(node.name)}{rest}}}' if rest else compact(node.name)


def canonical(topology: Topology) -> str:
    nodes = topology.nodes
    fields = ['"version":1', f'"algorithm":{compact(topology.algorithm)}']
    if nodes:
        fields.append(f'"nodes":[{",".join(map(write_node, nodes))}]')
    else:
        fields.append(f'"shards":{topology.shard_count}')
    own_hash = topology.hash == ALGORITHMS[topology.algorithm].default_hash
    options = {
        "points": topology.points,
        "hash": None if own_hash else topology.hash,
        "weighted": topology.weighted,
        "hash_tags": topology.hash_tags,
        "down": [nodes[shard].name if nodes else shard for shard in sorted(topology.down)],
    }
    fields += [f'"{name}":{compact(value)}' for name, value in options.items() if value]
    return "{" + ",".join(fields) + "}"
