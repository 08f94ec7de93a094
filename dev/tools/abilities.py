"""Fail if the manual's table of abilities and the api.txt files disagree."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = {
    "Python": "bindings-python",
    "Node": "bindings-node",
    "Java": "bindings-java",
    "Go": "bindings-go",
    "Rust": "core",
    "C": "bindings-c",
}
# These two have no overloads, so each of their members is an ability and needs a row.
MEMBERS = {
    "Python": r"^shardwise\.(?:Router|Cluster)\.(\w+)",
    "Node": r"^(?:Router|Cluster): (?:static |readonly |get )?"
    r"(?!constructor|private|toString|toJSON|equals)(\w+)",
}


def columns() -> Iterator[list[str]]:
    page = (ROOT / "docs/README.md").read_text(encoding="utf-8").partition("## Languages")[2]
    rows = [line.strip("|").split("|") for line in page.splitlines() if line.startswith("|")]
    for column in list(zip(*rows, strict=True))[1:]:
        yield [cell.strip() for cell in column]


def faults(language: str, cells: list[str]) -> Iterator[str]:
    api = (ROOT / FOLDERS[language] / "api.txt").read_text(encoding="utf-8")
    names = set(re.findall(r"`(\w+)`", " ".join(cells)))
    if "" in cells:
        yield f"{language} has an empty cell"
    for name in sorted(names):
        if not re.search(rf"(?<![A-Za-z0-9]){name}\b", api):
            yield f"{language} has no {name}"
    if language in MEMBERS:
        for member in sorted(set(re.findall(MEMBERS[language], api, re.M)) - names):
            yield f"{language}'s {member} needs a row"


def main() -> None:
    table = {re.sub(r"\[(\w+).*", r"\1", head): cells for head, _, *cells in columns()}
    found = [fault for language in FOLDERS for fault in faults(language, table[language])]
    sys.exit("\n".join(f"docs/README.md: {fault}" for fault in found) or None)


if __name__ == "__main__":
    main()
