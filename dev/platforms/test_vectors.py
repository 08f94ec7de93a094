"""Asserts the whole vector file on each platform that can run here, from the packed packages."""

import gzip
import os
import re
import sys
from pathlib import Path

import pytest

from support import (
    ALL,
    ARM64,
    LAUNCHERS,
    MUSL_LOADER,
    ROOT,
    RUNNABLE,
    attempt,
    install_tarball,
    java_vectors,
    passed_on,
    run,
    unpack_archive,
)
from targets import TARGETS

ZIG_CC = [sys.executable, "-m", "ziglang", "cc"]
# The packages are linked so, and other settings would make zig compile its libraries again.
STRIPPED = ["-O2", "-s"]
C_TESTS = ROOT / "bindings-c/tests"


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    environment = {"WINEPREFIX": str(tmp_path_factory.mktemp("wine")), "WINEDEBUG": "-all"}
    # Otherwise a new prefix asks to download these two.
    environment["WINEDLLOVERRIDES"] = "mscoree,mshtml="
    library = tmp_path_factory.mktemp("libraries") / "bcryptprimitives.dll"
    source = ROOT / "dev/platforms/bcryptprimitives.c"
    run(*ZIG_CC, "-target", "x86_64-windows-gnu", *STRIPPED, "-shared", source, "-o", library)
    environment["WINEPATH"] = str(library.parent)
    yield environment
    attempt("wineserver", "--kill", **environment)


@pytest.fixture
def launch(target, request):
    wine = request.getfixturevalue("wine") if target.is_windows else {}

    def launch(*command, **options):
        return run(*LAUNCHERS[target.rust], *command, **wine, **options)

    return launch


def runtime(target, on_arm64, here):
    return ARM64 / on_arm64 if target.rust.startswith("aarch64") else here


def rust(target, launch, folder):
    built = Path(os.environ["CROSS_TARGET"], target.rust, "release/deps")
    programs = [path for path in built.glob("vectors-*") if path.suffix in ("", ".exe")]
    printed = launch(max(programs, key=lambda path: path.stat().st_mtime))
    assert re.search(r"test result: ok\. [1-9]", printed)


def c(target, launch, folder):
    prefix = unpack_archive(target, folder)
    data = run(sys.executable, C_TESTS / "vectors_to_c.py", ROOT / "vectors/vectors.json")
    (folder / "data.c").write_text(data)
    triple = re.sub("-(unknown|pc)", "", target.with_glibc)
    compiler = [*ZIG_CC, "-target", triple, *STRIPPED, "-I", C_TESTS, f"-I{prefix}/include"]
    # Optimising megabytes of constants would take longer than the tests do.
    run(
        *compiler,
        "-O0",
        "-fno-sanitize=all",
        "-fno-stack-protector",
        "-c",
        folder / "data.c",
        "-o",
        folder / "data.o",
    )
    library = [f"-L{prefix}/lib", "-lshardwise", f"-Wl,-rpath,{prefix}/lib"]
    # The other programs for musl are static, and qemu finds its own loader.
    loader = [MUSL_LOADER] if target.rust == "x86_64-unknown-linux-musl" else []
    suites = {"vectors": [folder / "data.o", C_TESTS / "vectors_cluster.c"], "boundary": []}
    if not target.is_windows:
        suites["router"] = []  # It forks.
    for suite, more in suites.items():
        program = prefix / "bin" / target.program(suite)
        run(*compiler, C_TESTS / f"{suite}.c", C_TESTS / "check.c", *more, *library, "-o", program)
        assert re.search(r"\b[1-9]\d* passed, 0 failed", launch(*loader, program))


def python(target, launch, folder):
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--only-binary=:all:"]
    platform = target.wheel_tag.split(".")[-1]
    run(*pip, "--find-links", ALL, "--platform", platform, "--target", folder, "shardwise")
    printed = launch(
        runtime(target, "usr/bin/python3", sys.executable),
        *["-m", "pytest", "--quiet", "-p", "no:cacheprovider", "--assert=plain"],
        ROOT / "bindings-python/tests/test_vectors.py",
        PYTHONPATH=f"{folder}:{Path(pytest.__file__).parents[1]}",
        PYTEST_DISABLE_PLUGIN_AUTOLOAD=1,
    )
    assert " passed" in printed


def node(target, launch, folder):
    install_tarball(folder)
    # Debian's Node is too old to import JSON.
    runner = folder / "vectors.mjs"
    reading = (
        'import fs from "node:fs"; const vectors = JSON.parse(fs.readFileSync("vectors.json"));'
    )
    runner.write_text(re.sub("import vectors .*", reading, runner.read_text()))
    printed = launch(runtime(target, "usr/bin/node", "node"), "main.mjs", cwd=folder)
    assert printed.strip() == passed_on("native")


def java(target, launch, folder):
    program = runtime(target, "usr/lib/jvm/java-17-openjdk-arm64/bin/java", "java")
    printed = launch(program, *java_vectors(folder), cwd=ROOT / "bindings-java")
    assert " 0 tests failed" in printed


# Debian has Python, Node and Java only for glibc.
LANGUAGES = {
    rust: RUNNABLE,
    c: RUNNABLE,
    **dict.fromkeys([python, node, java], [target for target in RUNNABLE if target.is_glibc]),
}


@pytest.mark.parametrize(
    ("language", "target"),
    [
        pytest.param(language, target, id=f"{language.__name__}-{target.rust}")
        for language, targets in LANGUAGES.items()
        for target in targets
    ],
)
def test_vectors(language, target, launch, tmp_path):
    language(target, launch, tmp_path)


@pytest.mark.parametrize("target", RUNNABLE, ids=lambda target: target.rust)
def test_the_command_reads_and_replaces_files(target, launch, tmp_path):
    command = unpack_archive(target, tmp_path) / "bin" / target.program("shardwise")
    (tmp_path / "keys.gz").write_bytes(gzip.compress(b"user:123\r\na\r\n"))
    (tmp_path / "cluster.json").write_text('{"shards": 1024}')
    route = [command, "route", "--topology", "cluster.json", "--keys", "keys.gz"]
    assert launch(*route, cwd=tmp_path) == "user:123\t928\na\t894\n"
    launch(command, "rebalance", "cluster.json", "--nodes=x", "--output=cluster.json", cwd=tmp_path)
    assert launch(*route, cwd=tmp_path) == "user:123\tx\na\tx\n"


@pytest.mark.parametrize("target", RUNNABLE, ids=lambda target: target.rust)
def test_the_mover_starts(target, launch, tmp_path):
    mover = unpack_archive(target, tmp_path) / "bin" / target.program("shardwise-move")
    assert "Usage: shardwise-move" in launch(mover, "--help")


def test_the_table_in_the_docs_says_what_runs():
    page = (ROOT / "docs/platforms.md").read_text()
    for target in TARGETS:
        cells = ["vectors run" if target in ran else "built only" for ran in LANGUAGES.values()]
        assert f"| {target.title} | {' | '.join(cells)} |" in page
