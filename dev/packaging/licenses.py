"""Keep each package's list of components, and their licence texts, true to Cargo.lock.

With cargo-about's JSON as the argument, this writes the files. With none, it checks them.
"""

import json
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from license_expression import get_spdx_licensing

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TEXTS, SBOM = "THIRD-PARTY-LICENSES.txt", "sbom.cdx.json"
# Each folder that gets the two files, and the crate that its packages are built from.
CRATES = {
    "bindings-c": "shardwise-c",
    "bindings-java": "shardwise-jni",
    "bindings-node": "shardwise-node",
    "bindings-python": "shardwise-python",
    "cli": "shardwise-cli",
}
RULE = "-" * 80


class Component(NamedTuple):
    name: str
    version: str
    license: str

    def __str__(self) -> str:
        return f"{self.name} {self.version}"


def settings(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def components(crate: str) -> list[Component]:
    """The registry's crates that are compiled into it, on any platform that we build for."""
    platforms = subprocess.check_output([sys.executable, ROOT / "dev/platforms/targets.py"], text=True)
    targets = [*platforms.replace(".2.17", "").split(), "wasm32-unknown-unknown"]
    command = ["cargo", "tree", "--locked", f"--package={crate}", "--edges=normal,no-proc-macro"]
    command += ["--prefix=none", "--no-dedupe", "--format={p}|{l}"]
    tree = subprocess.check_output([*command, *(f"--target={it}" for it in targets)], text=True)
    found = set()
    for line in filter(None, tree.splitlines()):
        package, license = line.split("|")
        name, version, *own_path = package.split()
        if not own_path:
            found.add(Component(name, version.removeprefix("v"), license.replace("/", " OR ")))
    return sorted(found)


def sbom(crate: str, listed: list[Component]) -> str:
    locked = settings(ROOT / "Cargo.lock")["package"]
    checksums = {(it["name"], it["version"]): it.get("checksum") for it in locked}
    ours = settings(ROOT / "Cargo.toml")["workspace"]["package"]

    def entry(it: Component) -> dict[str, object]:
        licenses = [{"expression": it.license}]
        return {"type": "library", "name": it.name, "version": it.version, "licenses": licenses}

    def from_registry(it: Component) -> dict[str, object]:
        hashes = [{"alg": "SHA-256", "content": checksums[it.name, it.version]}]
        return entry(it) | {"purl": f"pkg:cargo/{it.name}@{it.version}", "hashes": hashes}

    head = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "version": 1,
        "metadata": {"component": entry(Component(crate, ours["version"], ours["license"]))},
    }
    lines = ",\n".join(json.dumps(from_registry(it)) for it in listed)
    return f'{json.dumps(head)[:-1]}, "components": [\n{lines}\n]}}\n'


def texts(listed: list[Component], about: dict[str, Any]) -> str:
    sections = [(HERE / "rust-license.txt").read_text(encoding="utf-8")]
    for license in about["licenses"]:
        users = {"{name} {version}".format(**it["crate"]) for it in license["used_by"]}
        if names := "".join(f"{it}\n" for it in listed if str(it) in users):
            text = "\n".join(license["text"].strip().splitlines())
            sections.append(f"{names}\n{license['name']}:\n\n{text}\n")
    heading = "This package has code from the following, under the licences that are given here.\n"
    return f"\n{RULE}\n".join([heading, *sections])


def is_allowed(expression: str) -> bool:
    accepted = settings(HERE / "about.toml")["accepted"]
    spdx = get_spdx_licensing()
    parsed = spdx.parse(expression)
    truth = {it: spdx.TRUE if str(it) in accepted else spdx.FALSE for it in parsed.symbols}
    return bool(parsed.subs(truth).simplify() == spdx.TRUE)


def faults(folder: str, crate: str) -> Iterator[str]:
    listed = components(crate)
    stored = (ROOT / folder / SBOM).read_text(encoding="utf-8")
    named = (ROOT / folder / TEXTS).read_text(encoding="utf-8").splitlines()
    if stored != sbom(crate, listed) or any(str(it) not in named for it in listed):
        yield f"{folder}/{SBOM} or {TEXTS} is stale: run `make licenses`"
    if error := JsonStrictValidator(SchemaVersion.V1_5).validate_str(stored):
        yield f"{folder}/{SBOM} is not CycloneDX: {error}"
    for it in listed:
        if not is_allowed(it.license):
            yield f"{crate} has {it}, under {it.license}; dev/packaging/about.toml does not allow that"


def main() -> None:
    if len(sys.argv) == 1:
        found = [fault for folder, crate in CRATES.items() for fault in faults(folder, crate)]
        sys.exit("\n".join(found) or None)
    about = json.loads(Path(sys.argv[1]).read_bytes())
    for folder, crate in CRATES.items():
        listed = components(crate)
        (ROOT / folder / SBOM).write_text(sbom(crate, listed), encoding="utf-8")
        (ROOT / folder / TEXTS).write_text(texts(listed, about), encoding="utf-8")


if __name__ == "__main__":
    main()
