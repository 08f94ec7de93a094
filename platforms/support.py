"""Where the packages are, and how another platform's program is run."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from targets import TARGETS

ROOT = Path(__file__).resolve().parent.parent
ALL = ROOT / "dist/all"
ARM64 = ROOT / ".tools/arm64"
MUSL_LOADER = ROOT / ".tools/musl/lib/ld-musl-x86_64.so.1"
QEMU = ["qemu-aarch64", "-L", ARM64]
LAUNCHERS = {
    "x86_64-unknown-linux-gnu": [],
    "aarch64-unknown-linux-gnu": QEMU,
    "x86_64-unknown-linux-musl": [],
    "aarch64-unknown-linux-musl": QEMU,
    "x86_64-pc-windows-gnu": ["wine"],
}
RUNNABLE = [target for target in TARGETS if target.rust in LAUNCHERS]


def attempt(*command, cwd=ROOT, stdin="", **environment):
    return subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=1800,
    )


def run(*command, **options):
    """Runs a program that must succeed, and returns what it printed."""
    result = attempt(*command, **options)
    assert result.returncode == 0, f"{command}\n{result.stdout[-4000:]}{result.stderr[-4000:]}"
    return result.stdout


def package(pattern):
    [found] = ALL.glob(pattern)
    return found


def unpack_archive(target, folder):
    shutil.unpack_archive(package(f"shardwise-*-{target.rust}.*"), folder)
    [prefix] = folder.glob("shardwise-*")
    return prefix


def install_tarball(folder):
    """Makes the folder an application that has the npm package, and the vectors' runner."""
    (folder / "package.json").write_text("{}")
    run("npm", "install", "--offline", package("*.tgz"), cwd=folder)
    shutil.copytree(ROOT / "bindings-node/test", folder / "test")
    shutil.copy(ROOT / "vectors/vectors.json", folder)
    shutil.copy(ROOT / "platforms/javascript/vectors.mjs", folder)
    (folder / "main.mjs").write_text(
        'import { report } from "./vectors.mjs"; console.log(report());'
    )


def passed_on(backend):
    """What javascript/vectors.mjs reports."""
    sections = json.loads((ROOT / "vectors/vectors.json").read_bytes()).keys() - {
        "about",
        "key_lists",
    }
    return f"{len(sections)} sections passed on {backend}: 928"
