"""Writes vectors.json and typed_keys.json from the reference. --check fails if one is stale."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from cases import (
    addresses,
    batches,
    checksums,
    clusters,
    documents,
    dropin,
    dropin_refusals,
    functions,
    handoffs,
    pins,
    prefixes,
    refusals,
    routers,
    systems,
    table_refusals,
    tables,
    typed_keys,
    wrong_documents,
)
from cases.builder import Vectors, key_form
from reference.algorithms import modules_in

HERE = Path(__file__).parent
# `functions` is first because it defines the key lists that the others share.
CASES = [
    functions,
    routers,
    documents,
    refusals,
    wrong_documents,
    checksums,
    dropin,
    dropin_refusals,
    prefixes,
    addresses,
    *modules_in(systems),
    tables,
    table_refusals,
    clusters,
    handoffs,
    batches,
    pins,
]


def line(value: object) -> str:
    """Compact JSON, in which characters that an editor would hide are escaped."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return "".join(char if char.isprintable() else json.dumps(char)[1:-1] for char in text)


def block(value: dict[str, Any] | list[Any], depth: int = 0) -> str:
    """JSON with a line for each key list, case and check."""
    if isinstance(value, list):
        return "[\n" + ",\n".join(map(case_lines, value)) + "\n]"
    write = line if depth else lambda section: block(section, depth + 1)
    return "{\n" + ",\n".join(f"{line(name)}:{write(item)}" for name, item in value.items()) + "\n}"


def case_lines(case: dict[str, Any]) -> str:
    if "checks" not in case:
        return line(case)
    head = line(case | {"checks": []}).removesuffix("]}")
    return head + ",".join(f"\n {line(check)}" for check in case["checks"]) + "]}"


def generate() -> bytes:
    vectors = Vectors()
    for module in CASES:
        module.add(vectors)
    about = json.loads((HERE / "about.json").read_bytes())
    key_lists = {name: list(map(key_form, keys)) for name, keys in vectors.key_lists.items()}
    return (block({"about": about, "key_lists": key_lists, **vectors.sections}) + "\n").encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare, and write nothing")
    check = parser.parse_args().check
    typed = (block(typed_keys.entries()) + "\n").encode()
    for path, fresh in [(HERE / "vectors.json", generate()), (HERE / "typed_keys.json", typed)]:
        if not check:
            path.write_bytes(fresh)
        elif path.read_bytes() != fresh:
            sys.exit(f"{path} is stale: run `make vectors`, and check that no placement changed")


if __name__ == "__main__":
    main()
