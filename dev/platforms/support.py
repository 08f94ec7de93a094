"""Where the packages are, and how another platform's program is run."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from targets import TARGETS

ROOT = Path(__file__).resolve().parents[2]
ALL = ROOT / "dist/all"
ARM64 = ROOT / ".tools/arm64"
MUSL_LOADER = ROOT / ".tools/musl/lib/ld-musl-x86_64.so.1"
# The core of Graviton 2 and Ampere Altra. qemu's default has extensions that are slow to emulate.
QEMU = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", ARM64]
LAUNCHERS = {
    "x86_64-unknown-linux-gnu": [],
    "aarch64-unknown-linux-gnu": QEMU,
    "x86_64-unknown-linux-musl": [],
    "aarch64-unknown-linux-musl": QEMU,
    "x86_64-pc-windows-gnu": ["wine"],
}
JAVA_11_CLASS_VERSION = 55
SHORT_LIVED_JVM = ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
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
    shutil.copy(ROOT / "dev/platforms/javascript/vectors.mjs", folder)
    (folder / "main.mjs").write_text(
        'import { report } from "./vectors.mjs"; console.log(report());'
    )


def java_vectors(folder):
    """Compiles the vectors' tests, and returns the arguments with which a JVM runs them."""
    sources = ROOT / "bindings-java/src/test/java"
    junit = (ROOT / ".tools/cross/junit").glob("*.jar")
    path = ":".join(map(str, [package("*.jar"), folder, *junit]))
    javac = ["javac", *(f"-J{flag}" for flag in SHORT_LIVED_JVM), "--release", "17"]
    javac += ["-encoding", "UTF-8", "-cp", path, "-sourcepath", sources]
    run(*javac, "-d", folder, *sources.glob("io/shardwise/*VectorsTest.java"))
    # They have Java 17's syntax, but no instruction or library call that Java 11 lacks.
    for compiled in folder.rglob("*.class"):
        code = compiled.read_bytes()
        compiled.write_bytes(code[:6] + JAVA_11_CLASS_VERSION.to_bytes(2) + code[8:])
    return [
        *[*SHORT_LIVED_JVM, "-cp", path],
        *["org.junit.platform.console.ConsoleLauncher", "execute", "--fail-if-no-tests"],
        *["--details=summary", f"--scan-class-path={folder}"],
    ]


def run_node_suite(node, folder, **environment):
    """Runs the clone's tests on the packed package."""
    shutil.unpack_archive(package("*.tgz"), folder, "gztar")
    tests = shutil.copytree(ROOT / "bindings-node/test", folder / "package/test")
    for name in ["Cargo.toml", "vectors"]:
        (folder / name).symlink_to(ROOT / name)
    # These two are about the clone's own files.
    files = set(tests.glob("*.test.mjs")) - {tests / "api.test.mjs", tests / "loader.test.mjs"}
    # `make test` drops a million. This many show a back end or an engine that keeps whole routers.
    environment["DROPPED_ROUTERS"] = 200_000
    printed = run(node, "--test", "--test-reporter=spec", *sorted(files), **environment)
    assert "\N{INFORMATION SOURCE} fail 0" in printed


def unoptimised_go_build(module):
    """Optimising the translated core would be most of the time of a test that routes one key."""
    return ["build", f"-gcflags={module}/internal/wasm=-N -l -dwarf=false", "-o", "route"]


def passed_on(backend):
    """What javascript/vectors.mjs reports."""
    sections = json.loads((ROOT / "vectors/vectors.json").read_bytes()).keys() - {
        "about",
        "key_lists",
    }
    return f"{len(sections)} sections passed on {backend}: 928"
