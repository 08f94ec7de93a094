"""Shard tables: the router of a count alone, and a row of owners for each of its shards."""

import json
import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NoReturn

from xxhash import xxh64_hexdigest

from .canonical import compact, write_node
from .model import Node, Placement
from .parse import check_fields, load, read_nodes, read_owners, refuse_repeats, typed
from .pins import Pins
from .refusal import Refusal, refuse
from .router import Router, members, share_of
from .values import batch_bytes, shard_count, whole

MAX_TABLE_SHARDS = 2**20
TABLE_FIELDS = ("nodes", "table", "pins", "down")
Row = tuple[str, ...]


class Machines(Placement):
    """What the nodes of a table may have, whatever the algorithm."""

    name = "table"
    fields = frozenset({"weight", "zone"})


def read_machines(fields: dict[str, Any]) -> tuple[Node, ...]:
    return read_nodes(typed(fields, "nodes", list, []), Machines)


def check_table_size(count: int) -> None:
    if count > MAX_TABLE_SHARDS:
        raise Refusal("limit_exceeded", "shards", MAX_TABLE_SHARDS)


def read_shards(text: object, path: str, count: int) -> list[int]:
    if not isinstance(text, str):
        refuse(path)
    shards: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r" *([0-9]+) *(?:- *([0-9]+) *)?", part) or refuse(path)
        first, last = int(found[1]), int(found[2] or found[1])
        if not first <= last < count:
            refuse(path, part.strip())
        shards += range(first, last + 1)
    return shards


def read_rows(entries: list[object], count: int, names: list[str]) -> list[Row]:
    places: dict[int, str] = {}
    rows: dict[str, Row] = {}
    for number, entry in enumerate(entries):
        path = f"table[{number}]"
        if not isinstance(entry, dict):
            refuse(path)
        check_fields(entry, {"shards", "nodes"})
        rows[path] = read_owners(entry.get("nodes"), f"{path}.nodes", names)
        for shard in read_shards(entry.get("shards"), f"{path}.shards", count):
            if shard in places:
                refuse(path, places[shard], f"shard {shard}")
            places[shard] = path
    for shard in range(count):
        if shard not in places:
            refuse("table", f"shard {shard}")
    return [rows[places[shard]] for shard in range(count)]


def write_rows(rows: list[Row]) -> list[dict[str, object]]:
    ranges: dict[Row, list[str]] = {}
    for row, run in groupby(range(len(rows)), rows.__getitem__):
        first, *rest = run
        ranges.setdefault(row, []).append(f"{first}-{rest[-1]}" if rest else str(first))
    return [{"shards": ",".join(parts), "nodes": list(row)} for row, parts in ranges.items()]


class TableRouter:
    def __init__(self, text: str) -> None:
        fields = load(text)
        if not {"shards", "nodes", "table"} <= set(fields):
            refuse("shards", "nodes", "table")
        count = shard_count(fields["shards"])
        check_table_size(count)
        alone = {name: value for name, value in fields.items() if name not in TABLE_FIELDS}
        self.alone = Router(json.dumps(alone | {"shards": count}))
        self.topology = self.alone.topology
        self.nodes = read_machines(fields)
        self.names = [node.name for node in self.nodes]
        self.rows = read_rows(typed(fields, "table", list, []), count, self.names)
        for node in self.nodes:
            if node.dedicated and any(node.name in row for row in self.rows):
                refuse(node.name, "dedicated")
        self.pins = Pins(fields, self.names, self.alone.value)
        down = typed(fields, "down", list, [])
        for name in down:
            if name not in self.names:
                refuse("down", name)
        refuse_repeats(down, "down")
        self.down = [name for name in self.names if name in down]
        self.canonical = self.write()
        self.fingerprint = xxh64_hexdigest(self.canonical.encode())

    def write(self) -> str:
        shards = f'"shards":{len(self.rows)}'
        nodes = ",".join(map(write_node, self.nodes))
        text = self.alone.canonical.replace(shards, f'{shards},"nodes":[{nodes}]', 1)
        down = f',"down":{compact(self.down)}' if self.down else ""
        pins = f',"pins":{compact(self.pins.canonical)}' if self.pins.canonical else ""
        return f'{text[:-1]},"table":{compact(write_rows(self.rows))}{pins}{down}}}'

    def shard(self, key: object) -> int:
        return self.alone.shard(key)

    def owners(self, shard: object) -> Row:
        number = whole(shard)
        if number is None or not 0 <= number < len(self.rows):
            raise Refusal("invalid_shard_count", "shard")
        return self.rows[number]

    def members(self) -> dict[str, object]:
        weights = [
            0 if node.dedicated or node.name in self.down else node.weight for node in self.nodes
        ]
        shares = [share_of(weight, weights) for weight in weights]
        return members(self.nodes, shares, self.down, len(self.rows))

    def owners_of_key(self, key: object) -> Row:
        return self.pins.of(key) or self.rows[self.shard(key)]

    def title(self, key: object) -> str:
        return "pinned key" if self.pins.of(key) else f"shard {self.shard(key)}"

    def up(self, key: object) -> list[str]:
        return [name for name in self.owners_of_key(key) if name not in self.down]

    def replica_nodes(self, key: object, count: int) -> list[str]:
        up = self.up(key)
        if count >= 1 and not up:
            raise Refusal("unavailable", self.title(key))
        if not 1 <= count <= len(up):
            raise Refusal("invalid_replica_count", "replica", count)
        return up[:count]

    def node(self, key: object) -> str:
        return self.replica_nodes(key, 1)[0]

    def node_many(self, keys: Iterable[object]) -> list[str]:
        nodes = []
        for index, key in enumerate(batch_bytes(keys)):
            if not self.up(key):
                refusal = Refusal("unavailable", f"key {index}: ", self.title(key))
                refusal.index = index
                raise refusal
            nodes.append(self.node(key))
        return nodes

    def explain(self, key: object) -> dict[str, object]:
        up = self.up(key)
        alone = self.alone.explain(key)
        # The fields' order is part of the JSON text, which C gives as it is.
        head = {name: alone[name] for name in alone if name not in ("shard", "node", "preferences")}
        return head | {
            "fingerprint": self.fingerprint,
            **({"pinned": True} if self.pins.of(key) else {}),
            "shard": alone["shard"],
            "node": up[0] if up else None,
            "preferences": [{"shard": self.shard(key), "node": name} for name in up[:5]],
        }

    def with_nodes(self, nodes: list[object]) -> "TableRouter":
        return self.changed(nodes=json.loads(self.canonical)["nodes"] + nodes)

    def without_nodes(self, names: list[str]) -> "TableRouter":
        refuse_repeats(names)
        for name in names:
            if name not in self.names:
                refuse(name)
            self.pins.refuse_to_lose(name)
            if any(name in row for row in self.rows):
                refuse(name, "rebalance", "down")
        nodes = zip(self.names, json.loads(self.canonical)["nodes"], strict=True)
        return self.changed(
            nodes=[node for name, node in nodes if name not in names],
            down=[name for name in self.down if name not in names],
        )

    def with_down(self, down: list[object]) -> "TableRouter":
        return self.changed(down=down)

    def changed(self, **changes: object) -> "TableRouter":
        return TableRouter(json.dumps(json.loads(self.canonical) | changes))

    def unsupported(self, *_arguments: object) -> NoReturn:
        raise Refusal("unsupported", "table")

    with_shards = replica_shards = assign = unsupported


def any_router(text: str) -> Router | TableRouter:
    return TableRouter(text) if "table" in load(text) else Router(text)
