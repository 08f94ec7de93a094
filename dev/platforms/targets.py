"""The platforms that `make dist-all` builds for. Run this file to print them for zig."""

from dataclasses import dataclass

OLDEST_GLIBC = (2, 17)


@dataclass(frozen=True)
class Target:
    title: str
    rust: str
    wheel_tag: str
    node: str

    @property
    def is_windows(self) -> bool:
        return "windows" in self.rust

    @property
    def is_macos(self) -> bool:
        return "darwin" in self.rust

    @property
    def is_glibc(self) -> bool:
        return self.rust.endswith("linux-gnu")

    @property
    def with_glibc(self) -> str:
        """As cargo-zigbuild takes it."""
        return ".".join([self.rust, *map(str, OLDEST_GLIBC if self.is_glibc else ())])

    @property
    def java(self) -> str:
        return self.rust.removesuffix("-gnu") if self.is_windows else self.rust

    def program(self, name: str) -> str:
        return f"{name}.exe" if self.is_windows else name

    def library(self, name: str) -> str:
        if self.is_windows:
            return f"{name}.dll"
        return f"lib{name}.dylib" if self.is_macos else f"lib{name}.so"


TARGETS = [
    Target(
        "Linux x86-64, glibc",
        "x86_64-unknown-linux-gnu",
        "manylinux_2_17_x86_64.manylinux2014_x86_64",
        "linux-x64-gnu",
    ),
    Target(
        "Linux aarch64, glibc",
        "aarch64-unknown-linux-gnu",
        "manylinux_2_17_aarch64.manylinux2014_aarch64",
        "linux-arm64-gnu",
    ),
    Target(
        "Linux x86-64, musl", "x86_64-unknown-linux-musl", "musllinux_1_2_x86_64", "linux-x64-musl"
    ),
    Target(
        "Linux aarch64, musl",
        "aarch64-unknown-linux-musl",
        "musllinux_1_2_aarch64",
        "linux-arm64-musl",
    ),
    Target("Windows x86-64", "x86_64-pc-windows-gnu", "win_amd64", "win32-x64"),
    Target("macOS x86-64", "x86_64-apple-darwin", "macosx_13_0_x86_64", "darwin-x64"),
    Target("macOS arm64", "aarch64-apple-darwin", "macosx_13_0_arm64", "darwin-arm64"),
]

if __name__ == "__main__":
    print(*(target.with_glibc for target in TARGETS))
