"""The public API: its snapshot, stubs and docstrings. Run this file to print the snapshot."""

import doctest
import importlib.metadata
import inspect
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import shardwise

PACKAGE = Path(__file__).parents[1]


def parameters(function):
    shown = inspect.signature(function).parameters.values()
    return inspect.Signature([each.replace(annotation=each.empty) for each in shown])


def members(owner):
    fields = typing.get_type_hints(owner)
    bases = [base for base in owner.__mro__ if base.__module__.startswith("shardwise")]
    names = {name for base in bases for name in vars(base)} | set(fields)
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(owner, name, None)
        yield f"{name}{parameters(member)}" if callable(member) else name


def listing(module):
    for name in sorted(module.__all__):
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        if module is not shardwise and name in shardwise.__all__:
            yield path
        elif inspect.isclass(value):
            yield f"{path}{parameters(value)}" if value is shardwise.Router else path
            yield from (f"{path}.{member}" for member in members(value))
        else:
            yield f"{path}{parameters(value)}" if inspect.isroutine(value) else path


def test_the_api_is_what_the_snapshot_lists():
    # dev/interop/ has PySpark, and checks shardwise.spark.
    lines = (PACKAGE / "api.txt").read_text().splitlines()
    expected = {line for line in lines if not line.startswith("shardwise.spark.")}
    current = {*listing(shardwise), *listing(shardwise.analysis)}
    assert current <= expected
    # A signature that gains parameters at its end gets a new line, and keeps its old one.
    for earlier in expected - current:
        assert any(line.startswith(earlier.removesuffix(")") + ", ") for line in current), earlier


def test_the_stubs_match_the_extension(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "shardwise._native"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def docstring_examples():
    public = {name: getattr(shardwise, name) for name in shardwise.__all__}
    finder = doctest.DocTestFinder()
    found = doctest.DocTestFinder(recurse=False).find(shardwise, globs=public)
    for name, value in public.items():
        if inspect.isclass(value) or inspect.isroutine(value):
            found += finder.find(value, name, module=False, globs=public)
    return [examples for examples in found if examples.examples]


@pytest.mark.parametrize("examples", docstring_examples(), ids=lambda examples: examples.name)
def test_docstring_examples(examples):
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_the_version_is_the_distributions():
    assert shardwise.__version__ == importlib.metadata.version("shardwise")


def test_no_dataframe_package_is_imported():
    program = "import shardwise, sys; shardwise.shard_many(range(3), 8); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "pyarrow", "pandas", "polars", "pyspark"}.intersection(imported)


if __name__ == "__main__":
    import shardwise.spark

    for module in [shardwise, shardwise.analysis, shardwise.spark]:
        print(*listing(module), sep="\n")
