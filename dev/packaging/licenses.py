"""Write licenses.txt from Cargo.lock and the crates' own licence files, or check it with --check.

The file starts with a line for each crate: its name and version, its licence, its checksum, and the
folders whose packages have it. Each text follows once, under the crates that it covers.
cut-notices.sh cuts a package's part out of it.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from license_expression import get_spdx_licensing

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SOURCE = HERE / "licenses.txt"
# Each folder that is packed, and the crate that its packages are built from.
CRATES = {
    "bindings-c": "shardwise-c",
    "bindings-java": "shardwise-jni",
    "bindings-node": "shardwise-node",
    "bindings-python": "shardwise-python",
    "cli": "shardwise-cli",
    "mover": "shardwise-move",
}
# A crate may be compiled into a package only under these licences.
ACCEPTED = {"Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "ISC", "MIT"}
ACCEPTED |= {"Unicode-3.0", "Zlib"}
LICENSE_FILE = re.compile(r"/(licen[cs]e|copying|copyright|notice)", re.IGNORECASE)
RULE = "=" * 100


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def compiled_into(crate: str) -> set[str]:
    """The names and versions of its crates from the registry, on any platform that we build for."""
    platforms = output(sys.executable, "dev/platforms/targets.py").replace(".2.17", "").split()
    targets = [f"--target={it}" for it in [*platforms, "wasm32-unknown-unknown"]]
    command = ["cargo", "tree", "--locked", f"--package={crate}", "--edges=normal,no-proc-macro"]
    tree = output(*command, "--prefix=none", *targets)
    # Our own crates have their path after the version.
    return {f"{name} {version}" for name, version in re.findall(r"(?m)^(\S+) v(\S+)$", tree)}


def can_be_used_under(licenses: set[str], expression: str) -> bool:
    spdx = get_spdx_licensing()
    parsed = spdx.parse(expression)
    truth = {it: spdx.TRUE if str(it) in licenses else spdx.FALSE for it in parsed.symbols}
    return bool(parsed.subs(truth).simplify() == spdx.TRUE)


def license_texts(package: dict[str, Any], expression: str) -> list[str]:
    """The crate's own files. Where it offers MIT as a choice, that is taken."""
    folder = Path(package["manifest_path"]).parent
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if LICENSE_FILE.search(f"/{path.relative_to(folder)}")
        if path.is_file() and path.suffix != ".rs"
    ]
    is_mit = can_be_used_under({"MIT"}, expression)
    if is_mit and any("MIT" in path.name.upper() for path in files):
        files = [path for path in files if re.search("MIT|NOTICE", path.name.upper())]
    if files:
        return [path.read_text(encoding="utf-8") for path in files]
    standard = HERE / "standard-licenses" / f"{'MIT' if is_mit else expression}.txt"
    if not standard.exists():
        sys.exit(f"{package['name']} has no licence file; put its licence's text in {standard}")
    return [standard.read_text(encoding="utf-8").replace("<name>", package["name"])]


def source() -> str:
    metadata = json.loads(output("cargo", "metadata", "--locked", "--format-version=1"))
    packages = {f"{it['name']} {it['version']}": it for it in metadata["packages"]}
    locked = tomllib.loads((ROOT / "Cargo.lock").read_text(encoding="utf-8"))["package"]
    checksums = {f"{it['name']} {it['version']}": it.get("checksum") for it in locked}
    compiled = {folder: compiled_into(crate) for folder, crate in CRATES.items()}

    index = ""
    covered: defaultdict[str, set[str]] = defaultdict(set)
    for crate in sorted(set().union(*compiled.values())):
        expression = packages[crate]["license"].replace("/", " OR ")
        if not can_be_used_under(ACCEPTED, expression):
            sys.exit(f"{crate} is under {expression}, which {__file__} does not accept")
        folders = " ".join(folder for folder in CRATES if crate in compiled[folder])
        index += f"{crate}\t{expression}\t{checksums[crate]}\t{folders}\n"
        for text in license_texts(packages[crate], expression):
            covered["\n".join(map(str.rstrip, text.strip().splitlines()))].add(crate)

    sections = [index, (HERE / "rust-license.txt").read_text(encoding="utf-8")]
    sections += ["\n".join([*sorted(crates), "", text, ""]) for text, crates in covered.items()]
    return f"{RULE}\n".join(sections)


def faults() -> Iterator[str]:
    if SOURCE.read_text(encoding="utf-8") != source():
        yield f"{SOURCE} is stale: run `make licenses`"
    for folder, crate in CRATES.items():
        with tempfile.TemporaryDirectory() as cut:
            output(HERE / "cut-notices.sh", folder, "1.0.0", cut)
            sbom = Path(cut, "sbom.cdx.json").read_text(encoding="utf-8")
            texts = Path(cut, "THIRD-PARTY-LICENSES.txt").read_text(encoding="utf-8")
        if error := JsonStrictValidator(SchemaVersion.V1_5).validate_str(sbom):
            yield f"the components of {folder} are not CycloneDX: {error}"
        listed = {f"{it['name']} {it['version']}" for it in json.loads(sbom)["components"]}
        named = set(re.findall(r"(?m)^[a-z][\w-]* \d+\.\d+\.\d+\S*$", texts))
        if wrong := (listed ^ compiled_into(crate)) | (listed ^ named):
            yield f"the notices of {folder} are wrong about {sorted(wrong)}"


if __name__ == "__main__":
    if sys.argv[1:] == ["--check"]:
        sys.exit("\n".join(faults()) or None)
    SOURCE.write_text(source(), encoding="utf-8")
