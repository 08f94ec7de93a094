"""The packed Go module, which needs no cgo."""

import shutil
from pathlib import Path

import pytest

from support import ALL, QEMU, ROOT, run, unoptimised_go_build

# With -trimpath, copies in different folders share Go's build cache.
BUILD_FLAGS = ["-trimpath", "-gcflags=shardwise/...=-dwarf=false"]


def go_test(*arguments, launcher=(), **options):
    """Only the compiler collects its garbage less often. `make lint` has vetted the module."""
    usual_collector = " ".join(map(str, ["env", "GOGC=100", *launcher]))
    flags = [*BUILD_FLAGS, "-vet=off", "-count=1", "-timeout=30m", "-exec", usual_collector]
    return run("go", "test", *flags, *arguments, GOGC=400, **options)


@pytest.fixture
def module(tmp_path):
    """The module with the clone's own tests, and the files that those read."""
    module = shutil.copytree(ALL / "go", tmp_path / "module")
    for path in ROOT.glob("bindings-go/*_test.go"):
        shutil.copy(path, module)
    for name in ["Cargo.toml", "include", "vectors"]:
        (tmp_path / name).symlink_to(ROOT / name)
    return module


def test_the_whole_suite_without_cgo(module):
    # A router here has 200 kB of Go's heap. So a leak of these would be 2 GB, while garbage that
    # awaits the collector can be 100 MB.
    sizes = ["-routers=10000", "-megabytes=400"]
    assert go_test(".", *sizes, cwd=module, CGO_ENABLED=0).startswith("ok")


def test_the_suite_under_the_race_detector(module):
    assert go_test("-race", "-short", ".", cwd=module).startswith("ok")


def test_the_vectors_on_arm64(module):
    printed = go_test("-run=Vector", "-v", launcher=QEMU, cwd=module, CGO_ENABLED=0, GOARCH="arm64")
    assert "--- PASS" in printed


def test_an_application_needs_only_go(tmp_path):
    application = shutil.copytree(ROOT / "bindings-go/examples/route", tmp_path / "application")
    only_go = {"PATH": Path(shutil.which("go")).parent, "CGO_ENABLED": 0, "GOPROXY": "off"}
    for command in [
        ["mod", "init", "example"],
        ["mod", "edit", "-require=shardwise@v0.0.0", f"-replace=shardwise={ALL / 'go'}"],
        ["mod", "tidy"],
        unoptimised_go_build("shardwise"),
    ]:
        run("go", *command, cwd=application, **only_go)
    assert run(application / "route", stdin="user:123\n") == "user:123\t928\n"
