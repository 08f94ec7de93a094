"""Collects cases, and has the reference work out what each must give."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from xxhash import xxh64_intdigest as xxh64

from reference.native import jump
from reference.refusal import Refusal
from reference.router import Router
from reference.table import TableRouter
from reference.values import batch_bytes, key_bytes, raw_hash, shard_count

RECORDED = Path(__file__).parent.parent / "recorded"
SECTIONS = (
    "xxh64",
    "shard",
    "jump",
    "routers",
    "refusals",
    "checksums",
    "tables",
    "table_refusals",
    "clusters",
)
Entry = dict[str, Any]
Document = str | dict[str, Any]


def as_text(topology: Document) -> str:
    if isinstance(topology, str):
        return topology
    return json.dumps(topology, ensure_ascii=False, separators=(",", ":"))


def key_form(key: object) -> Entry:
    match key:
        case str() if any("\ud800" <= char <= "\udfff" for char in key):
            return {"utf16": list(memoryview(key.encode("utf-16", "surrogatepass")).cast("H"))[1:]}
        case str():
            return {"text": key}
        case bytes():
            return {"hex": key.hex()}
        case bool():
            return {"boolean": key}
        case int():
            return {"integer": str(key)}
        case float():
            return {"float": json.dumps(key)}
        case None:
            return {"null": True}
    return {"object": True}


def agree(found: object, known: object, what: object) -> None:
    """Holds the reference to a value from outside, if there is one."""
    if known is not None and found != known:
        raise AssertionError(f"{what}: the reference gives {found}, not {known}")


def call_reference(call: str, given: Entry) -> object:
    functions: dict[str, Callable[[], object]] = {
        "xxh64": lambda: key_bytes(given["key"]),
        "shard": lambda: (shard_count(given["shards"]), key_bytes(given["key"])),
        "shard_many": lambda: (shard_count(given["shards"]), batch_bytes(given["keys"])),
        "jump": lambda: (shard_count(given["shards"]), raw_hash(given["hash"])),
        "from_json": lambda: Router(as_text(given["topology"])),
    }
    if call in functions:
        return functions[call]()
    arguments = [value for name, value in given.items() if name != "topology"]
    return getattr(Router(as_text(given["topology"])), call)(*arguments)


def router_entry(
    note: str, topology: Document, router: Router | TableRouter, checks: list[Entry]
) -> Entry:
    # Longer lists would add to the file's size, and no new case.
    if len(router.names) <= 8 and len(router.canonical) < 1000:
        checks.append({"call": "members", "expect": router.members()})
    return {
        "note": note,
        "topology": as_text(topology),
        "canonical": router.canonical,
        "fingerprint": router.fingerprint,
        "algorithm": router.topology.algorithm,
        "shard_count": router.topology.shard_count + len(router.topology.dedicated),
        "nodes": router.names,
        "checks": checks,
    }


def refusal_entry(note: str, call: str, given: Entry, attempt: Callable[[], object]) -> Entry:
    try:
        attempt()
    except Refusal as refusal:
        forms: dict[str, Callable[[Any], object]] = {
            "topology": as_text,
            "key": key_form,
            "keys": lambda keys: [key_form(key) for key in keys],
            "argument": lambda value: value,
        }
        entry: Entry = {"note": note, "call": call}
        entry |= {name: forms.get(name, json.dumps)(value) for name, value in given.items()}
        entry |= {"error": refusal.error, "message_has": refusal.words}
        return entry if refusal.index is None else entry | {"index": refusal.index}
    raise AssertionError(f"the reference accepts: {note}")


class RouterCase:
    """One topology and its checks. Each method adds a check, and returns self."""

    def __init__(self, topology: Document, key_lists: dict[str, Sequence[object]]) -> None:
        self.router = Router(as_text(topology))
        self.key_lists = key_lists
        self.checks: list[Entry] = []

    def check(self, **entry: object) -> "RouterCase":
        self.checks.append(entry)
        return self

    def shards(self, known: Sequence[int | str] | None) -> list[int] | None:
        if known is None:
            return None
        return [self.router.names.index(x) if isinstance(x, str) else x for x in known]

    def shard(self, keys: str, known: Sequence[int | str] | None = None) -> "RouterCase":
        expect = [self.router.shard(key) for key in self.key_lists[keys]]
        agree(expect, self.shards(known), self.router.canonical)
        return self.check(call="shard", keys=keys, expect=expect)

    def shard_of_hash(
        self, hashes: Sequence[int], known: Sequence[int | str] | None = None
    ) -> "RouterCase":
        expect = [self.router.shard_of_hash(h) for h in hashes]
        agree(expect, self.shards(known), self.router.canonical)
        return self.check(call="shard_of_hash", hashes=[str(h) for h in hashes], expect=expect)

    def replicas(self, keys: str, count: int) -> "RouterCase":
        expect = [self.router.replica_shards(key, count) for key in self.key_lists[keys]]
        return self.check(call="replica_shards", keys=keys, count=count, expect=expect)

    def assign(self, keys: str, max_load: float) -> "RouterCase":
        expect = self.router.assign(self.key_lists[keys], max_load)
        return self.check(call="assign", keys=keys, max_load=max_load, expect=expect)

    def explain(self, keys: str) -> "RouterCase":
        expect = [self.router.explain(key) for key in self.key_lists[keys]]
        return self.check(call="explain", keys=keys, expect=expect)

    def change(self, call: str, argument: object, keys: str = "mixed") -> "RouterCase":
        changed = getattr(self.router, call)(argument)
        expect = [changed.shard(key) for key in self.key_lists[keys]]
        return self.check(
            call=call, argument=argument, fingerprint=changed.fingerprint, keys=keys, expect=expect
        )


class Vectors:
    def __init__(self) -> None:
        self.key_lists: dict[str, Sequence[object]] = {}
        self.sections: dict[str, list[Entry]] = {name: [] for name in SECTIONS}

    def keys(self, name: str, keys: Sequence[object]) -> str:
        """Stores a key list, and returns its name: an earlier list's, if that is the same."""
        for earlier, stored in self.key_lists.items():
            if stored == keys:
                return earlier
        if name in self.key_lists:
            raise AssertionError(f"two key lists are named {name}")
        self.key_lists[name] = keys
        return name

    def xxh64(self, keys: str, known: Sequence[int] | None = None) -> None:
        expect = [xxh64(key) for key in batch_bytes(self.key_lists[keys])]
        agree(expect, known, keys)
        self.sections["xxh64"].append({"keys": keys, "expect": [str(h) for h in expect]})

    def shard(self, keys: str, shards: int, known: object = None, **about: str) -> None:
        expect = [jump(xxh64(key), shards) for key in batch_bytes(self.key_lists[keys])]
        agree(expect, known, keys)
        self.sections["shard"].append({**about, "keys": keys, "shards": shards, "expect": expect})

    def jump(self, hashes: Sequence[int], shards: int, known: object = None, **about: str) -> None:
        expect = [jump(raw_hash(h), shards) for h in hashes]
        agree(expect, known, f"jump at {shards} shards")
        self.sections["jump"].append(
            {**about, "hashes": [str(h) for h in hashes], "shards": shards, "expect": expect}
        )

    def router(self, note: str, topology: Document, **about: str) -> RouterCase:
        case = RouterCase(topology, self.key_lists)
        entry = router_entry(note, topology, case.router, case.checks)
        self.sections["routers"].append({"note": note, **about} | entry)
        return case

    def recorded(self, name: str) -> list[Entry]:
        """Adds each case of recorded/NAME.json as a router, and fails if the reference differs.

        Returns the cases, with `keys` as the name of a list and `hashes` as integers.
        """
        record = json.loads((RECORDED / f"{name}.json").read_text(encoding="utf-8"))
        cases: list[Entry] = record["cases"]
        for number, case in enumerate(cases):
            case["source"] = " ".join(record["source"])
            note = case.get("note", "recorded placements")
            router = self.router(note, case["topology"], source=case["source"])
            if "hashes" in case:
                case["hashes"] = [int(h) for h in case["hashes"]]
                router.shard_of_hash(case["hashes"], case["expect"])
            else:
                keys = case.get("keys") or [bytes.fromhex(key) for key in case["keys_hex"]]
                case["keys"] = self.keys(f"recorded-{name}-{number}", keys)
                router.shard(case["keys"], case["expect"])
        return cases

    def refuse(self, note: str, call: str, also: Sequence[str] = (), **given: Any) -> None:
        """Adds a call that the reference refuses; `also` adds words that its message must hold.

        A router's method takes its arguments in the order given here.
        """
        entry = refusal_entry(note, call, given, lambda: call_reference(call, given))
        entry["message_has"] += also
        self.sections["refusals"].append(entry)

    def checksum(self, topology: Document | int, count: int) -> None:
        """Sums the shards of generated keys; an integer stands for `shard` at that many shards."""
        keys = (b"key:%d" % number for number in range(count))
        entry: Entry
        if isinstance(topology, int):
            entry = {"topology": None, "shards": topology}
            shards = (jump(xxh64(key), topology) for key in keys)
        else:
            router = Router(as_text(topology))
            entry = {"topology": as_text(topology), "shards": router.topology.shard_count}
            shards = (router.shard(key) for key in keys)
        total = 0
        for shard in shards:
            total = (total * 1000003 + shard) % 2**32
        self.sections["checksums"].append(
            {**entry, "prefix": "key:", "count": count, "expect": total}
        )
