"""Every packed library and program is for its platform, and needs nothing that it may lack."""

import re
import shutil
import struct
import sys

import pytest

from support import ROOT, package, run, unpack_archive
from targets import OLDEST_GLIBC, TARGETS

SYSTEM_LIBRARIES = r"(libc|libdl|libm|libpthread|librt|libutil|ld-linux[-\w]*)\.so(\.\d)?"
MACHO_BUILD_VERSION = struct.pack("<3I", 0x32, 32, 1)


def binaries(target, folder):
    prefix = unpack_archive(target, folder / "archive")
    shutil.unpack_archive(package(f"*-abi3-*{target.wheel_tag.split('.')[0]}.whl"), folder, "zip")
    shutil.unpack_archive(package("*.jar"), folder, "zip")
    shutil.unpack_archive(package("*.tgz"), folder, "gztar")
    extension = folder / "shardwise" / ("_native.pyd" if target.is_windows else "_native.abi3.so")
    c_library = "bin/shardwise_c.dll" if target.is_windows else f"lib/{target.library('shardwise')}"
    return [
        prefix / "bin" / target.program("shardwise"),
        prefix / "bin" / target.program("shardwise-move"),
        prefix / c_library,
        extension,
        folder / f"package/native/shardwise.{target.node}.node",
        folder / "io/shardwise/native" / target.java / target.library("shardwise_jni"),
    ]


def check_elf(target, binary):
    printed = run("readelf", "--file-header", "--dynamic", "--version-info", "--wide", binary)
    assert ("AArch64" if target.rust.startswith("aarch64") else "X86-64") in printed
    for needed in re.findall(r"\(NEEDED\).*\[(.*)\]", printed):
        assert re.fullmatch(SYSTEM_LIBRARIES, needed), binary
    versions = [tuple(map(int, found)) for found in re.findall(r"GLIBC_(\d+)\.(\d+)", printed)]
    assert max(versions) <= OLDEST_GLIBC if target.is_glibc else versions == [], binary


def check_windows(binary):
    printed = run("objdump", "--private-headers", binary)
    assert "pei-x86-64" in printed
    for needed in re.findall(r"DLL Name: (.*)", printed):
        assert not needed.lower().startswith("lib"), f"{binary} needs MinGW's {needed}"


def check_macos(target, binary):
    content = binary.read_bytes()
    processor = 0x0100000C if target.rust.startswith("aarch64") else 0x01000007
    assert struct.unpack_from("<2I", content) == (0xFEEDFACF, processor)
    at = content.index(MACHO_BUILD_VERSION) + len(MACHO_BUILD_VERSION)
    _, minor, major = struct.unpack_from("<BBH", content, at)
    assert target.wheel_tag.startswith(f"macosx_{major}_{minor}_")


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.rust)
def test_what_each_binary_needs(target, tmp_path):
    for binary in binaries(target, tmp_path):
        if target.is_windows:
            check_windows(binary)
        elif target.is_macos:
            check_macos(target, binary)
        else:
            check_elf(target, binary)


@pytest.mark.parametrize("target", [it for it in TARGETS if it.is_macos], ids=lambda it: it.rust)
def test_the_mover_loads_apples_frameworks(target, tmp_path):
    """Its symbols from them are looked up at loading, so the linker would not miss one."""
    program = (unpack_archive(target, tmp_path) / "bin/shardwise-move").read_bytes()
    for name in ["CoreFoundation", "Security", "SystemConfiguration"]:
        assert f"/System/Library/Frameworks/{name}.framework/".encode() in program


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.rust)
def test_pip_finds_a_wheel(target, tmp_path):
    pip = [sys.executable, "-m", "pip", "download", "--no-index", "--only-binary=:all:"]
    for platform in target.wheel_tag.split("."):
        run(*pip, "-f", ROOT / "dist/all", "--platform", platform, "-d", tmp_path, "shardwise")
    assert len(list(tmp_path.glob("*.whl"))) == 1


@pytest.mark.parametrize("name", ["shardwise", "shardwise-static"])
def test_an_archive_serves_pkg_config_wherever_it_is_unpacked(name, tmp_path):
    prefix = unpack_archive(TARGETS[0], tmp_path)
    flags = run("pkg-config", "--cflags", "--libs", name, PKG_CONFIG_PATH=prefix / "lib/pkgconfig")
    run("cc", ROOT / "bindings-c/examples/route.c", *flags.split(), "-o", tmp_path / "route")
    assert run(tmp_path / "route", stdin="user:123\n") == "user:123\t928\n"
