"""Fail if a package lacks its licences or its components, or names a folder of this machine.

Each argument is a package: an archive of any kind, or a folder.
"""

import os
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

ROOT = Path(__file__).resolve().parents[2]
NOTICES = ("LICENSE", "THIRD-PARTY-LICENSES.txt", "sbom.cdx.json")
# The clone's own path may be as short as /src, which many innocent paths hold.
BUILD_PATHS = [
    *map(str, ROOT.iterdir()),
    os.environ.get("CARGO_HOME", f"{Path.home()}/.cargo"),
    os.environ.get("RUSTUP_HOME", f"{Path.home()}/.rustup"),
]


def files(package: Path) -> Iterator[tuple[str, bytes]]:
    if package.is_dir():
        yield from ((str(path), path.read_bytes()) for path in package.rglob("*") if path.is_file())
    elif package.suffix in (".gz", ".tgz"):
        with tarfile.open(package) as tar:
            opened = ((member.name, tar.extractfile(member)) for member in tar)
            yield from ((name, file.read()) for name, file in opened if file)
    else:
        with zipfile.ZipFile(package) as archive:
            yield from ((name, archive.read(name)) for name in archive.namelist())


def faults(package: Path) -> Iterator[str]:
    present = set()
    for name, content in files(package):
        present.add(PurePosixPath(name).name)
        for path in BUILD_PATHS:
            if os.fsencode(path) in content:
                yield f"{name} holds {path}. If Cargo built it outside make, run `make clean`"
    # Sources and reference pages have no code but ours.
    if not package.name.endswith(("-sources.jar", "-javadoc.jar")):
        yield from (f"{name} is missing" for name in NOTICES if name not in present)


def main() -> None:
    packages = map(Path, sys.argv[1:])
    found = [f"{package}: {fault}" for package in packages for fault in faults(package)]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
