"""Writes a topology's canonical form."""

import json
from decimal import Decimal

from .algorithms import ALGORITHMS
from .model import Node, Topology


def compact(value: object) -> str:
    # Python's writer escapes exactly the characters that the specification lists.
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def write_node(node: Node) -> str:
    rest = ""
    if node.address:
        rest += f',"address":{compact(node.address)}'
    if node.id:
        rest += f',"id":{node.id}'
    if node.weight != 1:
        rest += f',"weight":{Decimal(repr(node.weight)).normalize():f}'
    if node.zone:
        rest += f',"zone":{compact(node.zone)}'
    if node.tokens:
        rest += f',"tokens":{compact([str(token) for token in node.tokens])}'
    if node.dedicated:
        rest += ',"dedicated":true'
    return f'{{"name":{compact(node.name)}{rest}}}' if rest else compact(node.name)


def canonical(topology: Topology, pins: dict[str, object]) -> str:
    nodes = topology.all_nodes
    fields = ['"version":1', f'"algorithm":{compact(topology.algorithm)}']
    if nodes:
        fields.append(f'"nodes":[{",".join(map(write_node, nodes))}]')
    else:
        fields.append(f'"shards":{topology.shard_count}')
    algorithm = ALGORITHMS[topology.algorithm]
    down = [nodes[shard].name if nodes else shard for shard in sorted(topology.down)]
    for name, option in sorted(algorithm.options.items()):
        value = topology.options[name]
        if option.always_written or value != option.default_beside(topology.options):
            fields.append(f'"{name}":{compact(value)}')
    common: list[tuple[str, object, object]] = [
        ("hash_tags", topology.hash_tags, algorithm.default_hash_tags),
        ("strip_prefix", topology.strip_prefix, ""),
        ("add_prefix", topology.add_prefix, ""),
        ("pins", pins, {}),
        ("down", down, []),
    ]
    for name, value, default in common:
        if value != default:
            fields.append(f'"{name}":{compact(value)}')
    return "{" + ",".join(fields) + "}"
