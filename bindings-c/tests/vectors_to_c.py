"""Print vectors.json, and typed_keys.json beside it, as C: data, and calls of vectors.h."""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from uuid import UUID

Entry = dict[str, Any]

I64 = range(-(2**63), 2**63)
U64 = range(2**64)
INTEGER_KEYS = range(I64.start, U64.stop)
JSON_CHANGES = ("with_nodes", "without_nodes", "with_down", "rebalance")
FORMS_THAT_C_LACKS = {"utf16", "float", "boolean", "null", "object"}
KINDS = {
    "document": "clusters",
    "error": "refusals",
    "canonical": "routers",
    "count": "checksums",
    "hashes": "jump",
    "shards": "shard",
    "keys": "xxh64",
}


def utf8(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def literal(data: bytes | str) -> str:
    raw = utf8(data) if isinstance(data, str) else data
    plain = (chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in raw)
    return f'"{"".join(plain)}"'


def signed(number: int) -> str:
    return "INT64_MIN" if number == I64.start else f"INT64_C({number})"


def unsigned(number: int | str) -> str:
    return f"UINT64_C({int(number) % 2**64})"


def double(number: float | str) -> str:
    text = float(number).hex()
    return {"nan": "NAN", "inf": "INFINITY", "-inf": "-INFINITY"}.get(text, text)


def compact(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def key_bytes(key: Entry) -> bytes:
    ((form, value),) = key.items()
    return {"text": utf8, "integer": utf8, "hex": bytes.fromhex}[form](value)


def key_arguments(key: Entry) -> str:
    return f"KEY({literal(key_bytes(key))})"


def key_struct(key: Entry) -> str:
    fields = [f".bytes = {literal(key_bytes(key))}", f".len = {len(key_bytes(key))}"]
    if "integer" in key:
        number = int(key["integer"])
        fields += [f".is_i64 = true, .i64 = {signed(number)}"] * (number in I64)
        fields += [f".is_u64 = true, .u64 = {unsigned(number)}"] * (number in U64)
    return "{" + ", ".join(fields) + "}"


def column(key: Entry) -> str:
    ((form, value),) = key.items()
    match form:
        case "integer" if int(value) in I64:
            return f"shardwise_column_i64({signed(int(value))})"
        case "integer":
            return f"shardwise_column_u64({unsigned(value)})"
        case "uuid":
            return f"shardwise_column_uuid((const uint8_t *){literal(UUID(value).bytes)})"
        case "date":
            return f"shardwise_column_date({signed(value)})"
        case "timestamp":
            return f"shardwise_column_timestamp({signed(value[0])}, {value[1]}u)"
    return f"shardwise_column_bytes({key_arguments(key)})"


def address_of(node: Entry | str) -> str:
    return "" if isinstance(node, str) else str(node.get("address", ""))


def is_whole(value: object, within: range) -> bool:
    return bool(re.fullmatch(r"-?\d+", str(value))) and int(str(value)) in within


def c_can_express(refusal: Entry) -> bool:
    keys = [refusal["key"]] if "key" in refusal else refusal.get("keys", [])
    if any(key.keys() & FORMS_THAT_C_LACKS for key in keys):
        return False
    numbers = [(key["integer"], INTEGER_KEYS) for key in keys if "integer" in key]
    widths = {"hash": INTEGER_KEYS, "shards": I64, "count": I64, "threads": I64, "shard": I64}
    if refusal["call"] == "with_shards":
        widths["argument"] = I64
    numbers += [(refusal[name], width) for name, width in widths.items() if name in refusal]
    return all(is_whole(number, width) for number, width in numbers)


class Program:
    def __init__(self, key_lists: dict[str, list[Entry]]) -> None:
        self.data: list[str] = []
        self.lists = {name: self.key_list(keys) for name, keys in key_lists.items()}

    def array(self, element: str, items: Iterable[object]) -> str:
        if not (body := ", ".join(map(str, items))):
            return "NULL"
        name = f"data_{len(self.data)}"
        self.data.append(f"const {element} {name}[] = {{{body}}};")
        return name

    def key_list(self, keys: list[Entry]) -> str:
        return f"(key_list){{{self.array('test_key', map(key_struct, keys))}, {len(keys)}}}"

    def slices(self, keys: list[Entry]) -> str:
        slices = self.array("shardwise_key", (f"{{{key_arguments(key)}}}" for key in keys))
        return f"shardwise_keys_slices({slices}, {len(keys)})"

    def texts(self, texts: Iterable[str]) -> str:
        return self.key_list([{"text": text} for text in texts])

    def keys_and_shards(self, entry: Entry) -> str:
        return f"{self.lists[entry['keys']]}, {self.array('uint32_t', entry['expect'])}"

    def hashes_and_shards(self, entry: Entry) -> str:
        hashes = self.array("uint64_t", map(unsigned, entry["hashes"]))
        return f"{hashes}, {len(entry['hashes'])}, {self.array('uint32_t', entry['expect'])}"

    def xxh64(self, entry: Entry) -> Iterator[str]:
        hashes = self.array("uint64_t", map(unsigned, entry["expect"]))
        yield f"check_xxh64({self.lists[entry['keys']]}, {hashes})"

    def shard(self, entry: Entry) -> Iterator[str]:
        yield f"check_shards(NULL, {entry['shards']}, {self.keys_and_shards(entry)})"

    def jump(self, entry: Entry) -> Iterator[str]:
        yield f"check_hashes(NULL, {entry['shards']}, {self.hashes_and_shards(entry)})"

    def routers(self, entry: Entry) -> Iterator[str]:
        nodes = self.texts(entry["nodes"])
        canonical = json.loads(entry["canonical"])
        addresses = self.texts(map(address_of, canonical.get("nodes", [])))
        has_table = "table" in canonical
        facts = f"{literal(entry['canonical'])}, {literal(entry['algorithm'])}"
        yield f"shardwise_router *router = router_of({literal(entry['topology'])})"
        yield f"check_facts(router, {facts}, {entry['shard_count']}, {nodes}, {int(has_table)})"
        yield f"check_addresses(router, {addresses})"
        yield f"check_fingerprint(router, {literal(entry['fingerprint'])})"
        shards_are_nodes = bool(entry["nodes"]) and not has_table
        for check in entry["checks"]:
            if "argument" in check:
                yield f"{{ {'; '.join(self.change_check(check, shards_are_nodes))}; }}"
            elif check["call"] == "members":
                yield self.members_check(check["expect"], entry["nodes"])
            elif check["call"] in ("node", "replica_nodes", "owners"):
                yield from self.node_check(check, entry["nodes"])
            else:
                yield from self.shard_check(check, shards_are_nodes)
        yield "shardwise_router_free(router)"

    def members_check(self, expect: Entry, nodes: list[str]) -> str:
        down = [nodes.index(each) if nodes else each for each in expect["down"]]
        arguments = [
            self.array("uint32_t", down),
            f"{len(down)}, {expect['live_count']}",
            self.texts(zone or "" for zone in expect["zones"]),
            self.array("double", map(double, expect["weights"])),
            self.array("double", map(double, expect["shares"])),
        ]
        return f"check_members(router, {', '.join(arguments)})"

    def shard_check(self, check: Entry, shards_are_nodes: bool) -> Iterator[str]:
        call, expect = check["call"], check["expect"]
        if call == "shard_of_hash":
            yield f"check_hashes(router, 0, {self.hashes_and_shards(check)})"
            return
        keys = self.lists[check["keys"]]
        if call == "shard":
            yield from self.placements("router", check, shards_are_nodes)
        elif call == "replica_shards":
            shards = self.array("uint32_t", (shard for row in expect for shard in row))
            yield f"check_replica_shards(router, {keys}, {check['count']}, {shards})"
            if shards_are_nodes:
                yield f"check_replica_nodes(router, {keys}, {check['count']}, {shards})"
        elif call == "assign":
            shards = self.array("uint32_t", expect)
            yield f"check_assign(router, {keys}, {double(check['max_load'])}, {shards})"
        elif call == "explain":
            texts = self.array("char *const", (literal(compact(each)) for each in expect))
            yield f"check_explain(router, {keys}, {texts})"
        else:
            raise ValueError(f"unknown call {call}")

    def placements(self, router: str, check: Entry, shards_are_nodes: bool) -> Iterator[str]:
        arguments = self.keys_and_shards(check)
        yield f"check_shards({router}, 0, {arguments})"
        if shards_are_nodes:
            yield f"check_nodes({router}, {arguments})"

    def node_check(self, check: Entry, nodes: list[str]) -> Iterator[str]:
        def indexes(names: Iterable[str | None]) -> str:
            found = ("NO_NODE" if name is None else nodes.index(name) for name in names)
            return self.array("uint32_t", found)

        call, expect = check["call"], check["expect"]
        if call == "owners":
            for shard, owners in zip(check["shards"], expect, strict=True):
                yield f"check_owners(router, {shard}, {indexes(owners)}, {len(owners)})"
        elif call == "node":
            yield f"check_nodes(router, {self.lists[check['keys']]}, {indexes(expect)})"
        else:
            keys, rows = self.lists[check["keys"]], indexes(name for row in expect for name in row)
            yield f"check_replica_nodes(router, {keys}, {check['count']}, {rows})"

    def change_check(self, check: Entry, shards_are_nodes: bool) -> Iterator[str]:
        yield f"shardwise_router *changed = NULL; OK({change(check)})"
        if isinstance(check["expect"], str):
            yield f"check_json(changed, {literal(check['expect'])})"
        else:
            yield f"check_fingerprint(changed, {literal(check['fingerprint'])})"
            yield from self.placements("changed", check, shards_are_nodes)
        yield "shardwise_router_free(changed)"

    def refusals(self, entry: Entry) -> Iterator[str]:
        has_router = "topology" in entry and entry["call"] != "from_json"
        topology = f"router_of({literal(entry['topology'])})" if has_router else "NULL"
        yield f"shardwise_router *router = {topology}, *changed = NULL"
        yield f"uint32_t shards[{len(entry.get('keys', [])) + 8}] = {{UINT32_MAX}}"
        yield f"shardwise_status status = {self.refused_call(entry)}"
        yield f"CHECK(strcmp(shardwise_status_name(status), {literal(entry['error'])}) == 0)"
        yield from (f"CHECK(last_error_has({literal(words)}))" for words in entry["message_has"])
        yield f"CHECK(shardwise_last_error_index() == {entry.get('index', -1)})"
        yield "CHECK(shards[0] == UINT32_MAX && changed == NULL)"
        yield "shardwise_router_free(router)"

    def refused_call(self, entry: Entry) -> str:
        call = entry["call"]
        count = entry["argument"] if call == "with_shards" else entry.get("shards")
        if count is not None and not is_whole(count, range(2**32)):
            return f"shardwise_check_shard_count({signed(int(count))}, shards)"
        key = key_arguments(entry["key"]) if "key" in entry else None
        keys = self.slices(entry.get("keys", []))
        match call:
            case "shard":
                return f"shardwise_shard({key}, {count}u, shards)"
            case "shard_many":
                threads = signed(int(entry.get("threads", 1)))
                return f"shardwise_shard_many({keys}, {count}u, {threads}, shards)"
            case "jump":
                return f"shardwise_jump({unsigned(entry['hash'])}, {count}u, shards)"
            case "from_json":
                return f"shardwise_router_from_json(JSON({literal(entry['topology'])}), &changed)"
            case "shard_of_hash":
                return f"shardwise_router_shard_of_hash(router, {unsigned(entry['hash'])}, shards)"
            case "node":
                return f"shardwise_router_node(router, {key}, &(shardwise_text){{NULL, 0}})"
            case "node_many":
                return f"shardwise_router_node_index_many(router, {keys}, 1, shards)"
            case "replica_shards" | "replica_nodes":
                function = "replica_node_indexes" if call == "replica_nodes" else call
                replicas = signed(int(entry["count"]))
                return f"shardwise_router_{function}(router, {key}, {replicas}, shards, 8)"
            case "owners":
                outputs = "&(const uint32_t *){NULL}, &(size_t){0}"
                return f"shardwise_router_owners(router, {signed(int(entry['shard']))}, {outputs})"
            case "assign":
                return (
                    f"shardwise_router_assign(router, {keys}, {double(entry['max_load'])}, shards)"
                )
        return change(entry)

    def clusters(self, entry: Entry) -> Iterator[str]:
        yield "shardwise_cluster *cluster = NULL"
        document = f"JSON({literal(entry['document'])})"
        yield from outcome(f"shardwise_cluster_from_json({document}, &cluster)", entry)
        yield "opened_list opened = {0}"
        for check in entry["checks"]:
            yield from self.cluster_check(check)
        yield "opened_free(&opened)"
        yield "shardwise_cluster_free(cluster)"

    def cluster_check(self, check: Entry) -> Iterator[str]:
        expect: Any = check.get("expect")
        match check["call"]:
            case "update":
                document = f"JSON({literal(check['document'])})"
                yield from outcome(f"update(cluster, {document}, {int(bool(expect))})", check)
            case "set_down":
                homes = f"JSON({literal(compact(check['homes']))})"
                yield from outcome(f"shardwise_cluster_set_down_json(cluster, {homes})", check)
            case "route":
                key, replicas = key_arguments(check["key"]), check.get("replicas", 1)
                yield from outcome(f"open_route(cluster, {key}, {replicas}, &opened)", check)
                if expect:
                    lists = (self.texts(expect[name]) for name in ("read", "write", "copy_to"))
                    yield f"check_route(&opened, {', '.join(lists)}, {unsigned(expect['epoch'])})"
            case "route_many":
                yield from self.route_many(check)
            case "fingerprint":
                yield f"check_cluster_fingerprint(cluster, {literal(expect)})"
            case "acquire":
                key, max_load = key_arguments(check["key"]), double(check["max_load"])
                yield from outcome(f"open_lease(cluster, {key}, {max_load}, &opened)", check)
                if expect:
                    yield f"check_lease(&opened, {literal(expect)})"
            case "close":
                yield from (f"opened_close(&opened, {number})" for number in check["opened"])
            case "state":
                epochs = f"{unsigned(expect['epoch'])}, {unsigned(expect['settled_epoch'])}"
                texts = f"{literal(expect['phase'])}, {literal(expect['fingerprint'])}"
                yield f"check_state(cluster, {epochs}, {texts}, {self.texts(expect['homes'])})"
                leases = self.array("uint64_t", expect["loads"].values())
                yield f"check_loads(cluster, {self.texts(expect['loads'])}, {leases})"
            case call:
                raise ValueError(f"unknown call {call}")

    def route_many(self, check: Entry) -> Iterator[str]:
        keys, replicas = self.slices(check["keys"]), check.get("replicas", 1)
        yield from outcome(f"open_batch(cluster, {keys}, {replicas}, &opened)", check)
        if "expect" not in check:
            yield f"CHECK(shardwise_last_error_index() == {check.get('index', -1)})"
            return
        expect = check["expect"]
        yield f"check_batch_route(&opened, {len(expect['write'])}, {unsigned(expect['epoch'])})"
        for number, homes in enumerate([expect["read"], *expect["write"]]):
            for home, positions in homes.items():
                group = (
                    f"{self.texts([home])}, {self.array('uint32_t', positions)}, {len(positions)}"
                )
                yield f"check_group(&opened, {number}, {len(homes)}, {group})"

    def typed_keys(self, entry: Entry) -> Iterator[str]:
        columns = entry["key"].get("columns", [entry["key"]])
        given = f"(shardwise_column[]){{{', '.join(map(column, columns))}}}" if columns else "NULL"
        key = f"KEY({literal(bytes.fromhex(entry.get('key_hex', '')))})"
        arguments = f"{given}, {len(columns)}, {key}, {entry.get('shard', 0)}"
        yield from outcome(f"route_columns({literal(entry['topology'])}, {arguments})", entry)

    def checksums(self, entry: Entry) -> Iterator[str]:
        topology = f"router_of({literal(entry['topology'])})" if entry["topology"] else "NULL"
        keys = f"{literal(entry['prefix'])}, {entry['count']}"
        yield f"shardwise_router *router = {topology}"
        yield f"check_checksum(router, {entry.get('shards') or 0}, {keys}, {entry['expect']}u)"
        yield "shardwise_router_free(router)"


def outcome(call: str, entry: Entry) -> Iterator[str]:
    yield f"CHECK(strcmp(shardwise_status_name({call}), {literal(entry.get('error', 'ok'))}) == 0)"
    yield from (
        f"CHECK(last_error_has({literal(words)}))" for words in entry.get("message_has", [])
    )


def change(entry: Entry) -> str:
    call, argument = entry["call"], entry["argument"]
    if call == "with_shards":
        return f"shardwise_router_with_shards(router, {argument}u, &changed)"
    if call in JSON_CHANGES:
        text = literal(json.dumps(argument))
        return f"shardwise_router_{call}_json(router, JSON({text}), &changed)"
    raise ValueError(f"unknown call {call}")


def kind_of(entry: Entry) -> str:
    """An entry's fields tell its kind, so a new section needs nothing here."""
    return next(kind for field, kind in KINDS.items() if field in entry)


def main() -> None:
    vectors = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    del vectors["about"]
    vectors["typed_keys"] = json.loads(Path(sys.argv[1]).with_name("typed_keys.json").read_bytes())
    program = Program(vectors.pop("key_lists"))
    runs: dict[str, list[str]] = {"placements": [], "refusals": [], "checksums": []}
    functions = []
    for section, entries in vectors.items():
        for index, entry in enumerate(entries):
            kind = section if section == "typed_keys" else kind_of(entry)
            if kind == "refusals" and not c_can_express(entry):
                continue
            name = literal(f"{section}[{index}] {entry.get('note', '')}")
            steps = [f"begin({name})", *getattr(program, kind)(entry)]
            body = "".join(f"    {step};\n" for step in steps)
            functions.append(f"static void {section}_{index}(void) {{\n{body}}}")
            runs.get(kind, runs["placements"]).append(f"    {section}_{index}();\n")
    print('#include "vectors.h"\n\n#include <math.h>\n#include <string.h>\n')
    print(*program.data, *functions, sep="\n")
    for run, calls in runs.items():
        print(f"void run_{run}(void) {{\n{''.join(calls)}}}")


if __name__ == "__main__":
    main()
