"""Make each platform's wheel and archive, and gather the libraries for npm and Java."""

import argparse
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from targets import TARGETS, Target

ROOT = Path(__file__).resolve().parents[2]
# A wheel's interpreter tag and its extension's suffix, by its ABI tag.
ABIS = {
    "abi3": ("cp311", "abi3.so"),
    "cp310": ("cp310", "cpython-310-x86_64-linux-gnu.so"),
    "cp314t": ("cp314", "cpython-314t-x86_64-linux-gnu.so"),
}

# Each folder that is in an archive, and its name under share/doc.
ARCHIVED = {"cli": "shardwise", "mover": "shardwise-move", "bindings-c": "libshardwise"}


def copy(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, destination)


def wheel(target: Target, abi: str, library: Path, metadata: Path, out: Path) -> None:
    """maturin writes the metadata. It would build the core again to write the rest."""
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "shardwise")
        leftovers = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")
        shutil.copytree(ROOT / "bindings-python/python/shardwise", package, ignore=leftovers)
        interpreter, suffix = ABIS[abi]
        copy(library, package / f"_native.{'pyd' if target.is_windows else suffix}")
        shutil.copytree(metadata, folder, dirs_exist_ok=True)
        [about] = Path(folder).glob("*.dist-info/WHEEL")
        copy(ROOT / "bindings-python/sbom.cdx.json", about.parent / "sboms/sbom.cdx.json")
        tags = "".join(f"Tag: {interpreter}-{abi}-{tag}\n" for tag in target.wheel_tag.split("."))
        about.write_text(re.sub(r"Tag: .*\n", tags, about.read_text()))
        subprocess.run([sys.executable, "-m", "wheel", "pack", folder, "-d", out], check=True)


def archive(target: Target, built: Path, version: str, out: Path) -> None:
    """The two commands and the C library, as a prefix that works wherever it is unpacked."""
    with tempfile.TemporaryDirectory() as folder:
        prefix = Path(folder, f"shardwise-{version}-{target.rust}")
        for command in map(target.program, ["shardwise", "shardwise-move"]):
            copy(built / command, prefix / "bin" / command)
        copy(ROOT / "LICENSE", prefix / "LICENSE")
        for source, name in ARCHIVED.items():
            for notice in ["THIRD-PARTY-LICENSES.txt", "sbom.cdx.json"]:
                copy(ROOT / source / notice, prefix / "share/doc" / name / notice)
        if target.is_windows:
            copy(ROOT / "include/shardwise.h", prefix / "include/shardwise.h")
            copy(built / "shardwise_c.dll", prefix / "bin/shardwise_c.dll")
            copy(built / "libshardwise_c.dll.a", prefix / "lib/shardwise.lib")
        else:
            install = ROOT / "bindings-c/install/install.sh"
            subprocess.run([install, built, prefix, version], check=True)
            for file in prefix.glob("lib/pkgconfig/*.pc"):
                file.write_text(file.read_text().replace(str(prefix), "${pcfiledir}/../.."))
        if target.is_windows:
            shutil.make_archive(str(out / prefix.name), "zip", folder, prefix.name)
        else:
            # Python's own default level takes several times as long as gzip's.
            with tarfile.open(out / f"{prefix.name}.tar.gz", "w:gz", compresslevel=6) as packed:
                packed.add(prefix, prefix.name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version")
    parser.add_argument("cargo", type=Path, help="Cargo's target folder")
    parser.add_argument("stage", type=Path, help="has wheel/, and gets node/ and java/")
    parser.add_argument("out", type=Path)
    parser.add_argument("own_abis", type=Path, nargs="*", help="the first target's ABI.so files")
    arguments = parser.parse_args()
    stage = arguments.stage
    for library in arguments.own_abis:
        wheel(TARGETS[0], library.stem, library, stage / "wheel", arguments.out)
    for target in TARGETS:
        built = arguments.cargo / target.rust / "release"
        wheel(
            target,
            "abi3",
            built / target.library("shardwise_python"),
            stage / "wheel",
            arguments.out,
        )
        archive(target, built, arguments.version, arguments.out)
        addon, jni = target.library("shardwise_node"), target.library("shardwise_jni")
        copy(built / addon, stage / f"node/shardwise.{target.node}.node")
        copy(built / jni, stage / "java" / target.java / jni)


if __name__ == "__main__":
    main()
