"""The public API: its stubs and docstrings."""

import doctest
import importlib.metadata
import inspect
import subprocess
import sys

import pytest

import shardwise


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
