"""The oldest and the newest runtime of each language, on the packed packages."""

import os
import re
from pathlib import Path

import pytest

from support import ALL, ROOT, attempt, java_vectors, package, run, run_node_suite

CONDA = ROOT / ".tools/conda"
JAVAS = {"11": CONDA / "java11/bin/java", "25": Path(os.environ["NEWER_JDK"], "bin/java")}
NATIVE_ACCESS = "--enable-native-access=ALL-UNNAMED"


@pytest.mark.parametrize("version", JAVAS)
def test_the_vectors_on_java(version, tmp_path):
    assert re.search(rf" {version}\b", run(JAVAS[version], "--version"))
    printed = run(JAVAS[version], *java_vectors(tmp_path), cwd=ROOT / "bindings-java")
    assert " 0 tests failed" in printed


def test_java_11_reads_a_stored_router(tmp_path):
    (tmp_path / "Read.java").write_text("""
        import java.io.*;
        class Read {
          public static void main(String[] args) throws Exception {
            Object router = new ObjectInputStream(new FileInputStream(args[0])).readObject();
            System.out.println(((io.shardwise.Router) router).toJson());
          }
        }
    """)
    stored = ROOT / "bindings-java/src/test/samples/router.ser"
    on_11, on_25 = (
        run(java, "-cp", package("*.jar"), tmp_path / "Read.java", stored)
        for java in JAVAS.values()
    )
    assert on_11 == on_25 and on_11.startswith('{"version":1')


def test_java_25_warns_only_of_what_the_docs_explain():
    words = ["-cp", package("*.jar"), ROOT / "bindings-java/examples/Words.java"]
    plain = attempt(JAVAS["25"], *words, stdin="user:123\n")
    allowed = attempt(JAVAS["25"], NATIVE_ACCESS, *words, stdin="user:123\n")
    assert plain.stdout == allowed.stdout == "user:123\t928\n"
    assert NATIVE_ACCESS in plain.stderr and allowed.stderr == ""
    assert NATIVE_ACCESS in (ROOT / "docs/languages/java.md").read_text()


@pytest.mark.parametrize("version", ["3.10", "3.14t"])
def test_the_vectors_on_python(version, tmp_path):
    python = CONDA / f"python{version}/bin/python"
    pip = [python, "-m", "pip", "install", "--no-index", "--only-binary=:all:"]
    run(*pip, "--find-links", ALL, "--target", tmp_path, "shardwise")
    suites = [ROOT / f"bindings-python/tests/test_{name}.py" for name in ["vectors", "sharing"]]
    pytest_ = [python, "-m", "pytest", "--quiet", "-p", "no:cacheprovider", "-W", "error"]
    assert " passed" in run(*pytest_, *suites, PYTHONPATH=tmp_path)


def test_the_suite_on_node_26(tmp_path):
    node = CONDA / "node26/bin/node"
    assert run(node, "--version").startswith("v26.")
    run_node_suite(node, tmp_path)
