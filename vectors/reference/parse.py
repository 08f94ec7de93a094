"""Reads a topology from JSON, and refuses a wrong one."""

import json
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from .algorithms import ALGORITHMS
from .model import Node, Placement, Topology
from .options import Options
from .refusal import Refusal, refuse
from .values import key_bytes, shard_count, whole

OPTIONS = {"shards", "nodes", "hash_tags", "down"} | {
    name for algorithm in ALGORITHMS.values() for name in algorithm.options
}
NODE_OPTIONS = {"id", "weight", "zone", "tokens"}
MAX_NODES = 100_000
MAX_NAME_BYTES = 1024
MAX_OWNERS = 32


def refuse_repeats(values: Iterable[object], *words: object) -> None:
    seen = set()
    for value in values:
        if value in seen:
            refuse(*words, value)
        seen.add(value)


def load(text: str) -> Any:
    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        refuse_repeats(name for name, _ in pairs)
        return dict(pairs)

    try:
        return json.loads(
            text.removeprefix("\ufeff"),
            object_pairs_hook=unrepeated,
            parse_float=Decimal,
            parse_constant=lambda _: refuse(),
        )
    except (json.JSONDecodeError, RecursionError):
        refuse()


def check_fields(fields: dict[str, Any], known: set[str]) -> None:
    for name, value in fields.items():
        if name not in known or value is None:
            refuse(name)


def check_options(given: set[str], algorithm: type[Placement]) -> None:
    for name in sorted(given - algorithm.fields - set(algorithm.options)):
        refuse(name, algorithm.name)


def typed(fields: dict[str, Any], name: str, kind: type, default: object) -> Any:
    if name in fields and type(fields[name]) is not kind:
        refuse(name)
    return fields.get(name, default)


def label(value: object, field: str) -> str:
    if not isinstance(value, str) or not value:
        refuse(field)
    if len(key_bytes(value)) > MAX_NAME_BYTES:
        raise Refusal("limit_exceeded", field)
    return value


def read_prefix(fields: dict[str, Any], name: str) -> str:
    prefix = fields.get(name, "")
    return "" if prefix == "" else label(prefix, name)


def read_weight(value: Any) -> float:
    weight = float(Decimal(value)) if type(value) in (int, Decimal) else math.nan
    if not 0 <= weight < math.inf:
        refuse("weight")
    return abs(weight)


def read_id(value: object) -> int:
    number = whole(value)
    return number if number is not None and 0 < number < 2**31 else refuse("id")


def read_token(value: object, is_signed: bool) -> int:
    if isinstance(value, str) and re.fullmatch("-?[0-9]+" if is_signed else "[0-9]+", value):
        value = int(value)
    if type(value) is not int or not -(2**63) * is_signed <= value < 2**64:
        refuse("tokens")
    return value - 2**64 if is_signed and value >= 2**63 else value


def read_node(entry: object, algorithm: type[Placement]) -> Node:
    fields = {"name": entry} if isinstance(entry, str) else entry
    if not isinstance(fields, dict):
        refuse("nodes")
    check_fields(fields, NODE_OPTIONS | {"name", "address", "dedicated"})
    dedicated = typed(fields, "dedicated", bool, False)
    if dedicated and {"weight", "tokens"} & set(fields):
        refuse("dedicated", "weight")
    check_options(NODE_OPTIONS & set(fields), algorithm)
    tokens = sorted(
        read_token(token, algorithm.has_signed_tokens)
        for token in typed(fields, "tokens", list, [])
    )
    refuse_repeats(tokens, "tokens")
    if "tokens" in fields and (not tokens or "weight" in fields):
        refuse("tokens")
    return Node(
        name=label(fields.get("name"), "name"),
        address=label(fields["address"], "address") if "address" in fields else None,
        id=read_id(fields["id"]) if "id" in fields else None,
        weight=read_weight(fields.get("weight", 1)),
        zone=label(fields["zone"], "zone") if "zone" in fields else None,
        tokens=tuple(tokens),
        dedicated=dedicated,
    )


def read_nodes(entries: list[object], algorithm: type[Placement]) -> tuple[Node, ...]:
    if not entries:
        refuse("nodes")
    if len(entries) > MAX_NODES:
        raise Refusal("limit_exceeded", "nodes")
    nodes = [read_node(entry, algorithm) for entry in entries]
    refuse_repeats(node.name for node in nodes)
    if algorithm.sorts_nodes:
        nodes.sort(key=lambda node: node.name.encode())
    if all(node.dedicated for node in nodes):
        refuse("dedicated")
    return tuple(sorted(nodes, key=lambda node: node.dedicated))


def read_down(entries: list[object], names: list[str], count: int) -> frozenset[int]:
    down = set()
    for entry in entries:
        if not isinstance(entry, str) and type(entry) is not int:
            refuse("down")
        shard = names.index(entry) if isinstance(entry, str) and entry in names else whole(entry)
        if shard is None or not 0 <= shard < count:
            refuse("down", entry)
        if shard in down:
            refuse("down")
        down.add(shard)
    return frozenset(down)


def read_owners(owners: object, path: str, names: list[str]) -> tuple[str, ...]:
    if not isinstance(owners, list) or not owners:
        refuse(path)
    if len(owners) > MAX_OWNERS:
        raise Refusal("limit_exceeded", path, MAX_OWNERS)
    for owner in owners:
        if not isinstance(owner, str):
            refuse(path)
        if owner not in names:
            refuse(path, owner)
    refuse_repeats(owners, path)
    return tuple(owners)


def read_options(fields: dict[str, Any], algorithm: type[Placement], count: int) -> Options:
    options: dict[str, object] = {"shards": count}
    for name, option in algorithm.options.items():
        is_given = name in fields
        options[name] = (
            option.read(name, fields[name]) if is_given else option.default_beside(options)
        )
    return options


def read_epoch(fields: dict[str, Any]) -> int:
    epoch = whole(fields.get("epoch", 0))
    if epoch is None or not 0 <= epoch < 2**53:
        refuse("epoch")
    return epoch


def parse(text: str) -> Topology:
    fields = load(text)
    if not isinstance(fields, dict):
        refuse()
    if {"phase", "from", "to"} & set(fields):
        refuse("migration", "Cluster")
    common = {"$schema", "version", "epoch", "algorithm", "strip_prefix", "add_prefix"}
    check_fields(fields, OPTIONS | common | {"fenced", "cancelled", "pins"})
    read_epoch(fields)
    typed(fields, "fenced", bool, False)
    typed(fields, "cancelled", bool, False)
    typed(fields, "$schema", str, "")
    if whole(fields.get("version", 1)) != 1:
        refuse("version")
    if ("shards" in fields) == ("nodes" in fields):
        refuse("shards", "nodes")

    name = typed(fields, "algorithm", str, "jump" if "shards" in fields else "rendezvous")
    algorithm = ALGORITHMS.get(name) or refuse("algorithm", name)
    if fields.get("down") == []:
        del fields["down"]
    check_options(OPTIONS & set(fields), algorithm)

    nodes = read_nodes(typed(fields, "nodes", list, []), algorithm) if "nodes" in fields else ()
    shared = tuple(node for node in nodes if not node.dedicated)
    count = shard_count(fields.get("shards", len(shared)), algorithm.max_shards)
    return Topology(
        algorithm=name,
        shard_count=count,
        nodes=shared,
        dedicated=nodes[len(shared) :],
        options=read_options(fields, algorithm, count),
        hash_tags=typed(fields, "hash_tags", bool, algorithm.default_hash_tags),
        strip_prefix=read_prefix(fields, "strip_prefix"),
        add_prefix=read_prefix(fields, "add_prefix"),
        down=read_down(
            typed(fields, "down", list, []), [node.name for node in nodes], len(nodes) or count
        ),
    )
