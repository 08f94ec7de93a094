"""Installs the package in each way that docs/languages/python.md gives, outside the checkout."""

import os
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DIST = Path(os.environ["SHARDWISE_DIST"])
VERSION = os.environ["SHARDWISE_VERSION"]
# These builds route one key each, and optimising them would take minutes.
UNOPTIMISED = {"CARGO_PROFILE_RELEASE_OPT_LEVEL": "0", "CARGO_PROFILE_RELEASE_LTO": "off"}
PROGRAM = """
import importlib.resources, shardwise
files = {file.name for file in importlib.resources.files(shardwise).iterdir()}
typed = {"py.typed", "_native.pyi"} <= files
print(shardwise.shard("user:123", 1024), shardwise.__version__, typed)
"""


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    """One interpreter and one Cargo folder for all the builds, so that PyO3 compiles once."""
    folder = tmp_path_factory.mktemp("workshop")
    venv.create(folder / "venv", with_pip=True)
    return folder


def assert_installs(source, workshop, folder, **variables):
    python = workshop / "venv" / "bin" / "python"
    environment = os.environ | UNOPTIMISED | {"CARGO_TARGET_DIR": str(workshop / "target")}
    environment |= variables
    install = [python, "-m", "pip", "install", "--no-cache-dir", "--target", folder, source]
    subprocess.run(install, cwd=folder, env=environment, check=True)
    printed = subprocess.check_output([python, "-c", PROGRAM], cwd=folder, env=environment)
    assert printed.decode().split() == ["928", VERSION, "True"]


def test_the_wheel_needs_no_rust(workshop, tmp_path):
    (wheel,) = DIST.glob(f"shardwise-{VERSION}-*.whl")
    path = str(workshop / "venv" / "bin")
    assert shutil.which("cargo", path=path) is None
    assert_installs(wheel, workshop, tmp_path, PATH=path)


def test_the_sdist(workshop, tmp_path):
    assert_installs(DIST / f"shardwise-{VERSION}.tar.gz", workshop, tmp_path)


def test_a_folder(workshop, tmp_path):
    assert_installs(ROOT / "bindings-python", workshop, tmp_path)


def test_a_git_url(workshop, tmp_path):
    assert_installs(f"git+{ROOT.as_uri()}#subdirectory=bindings-python", workshop, tmp_path)
