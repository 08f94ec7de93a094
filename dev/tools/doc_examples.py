"""Run every fenced example of one language in the README, docs/ and the C header.

Each block is a whole program. Its `=> text` comments, in order, are the lines it must print.
A `console` block is a transcript: each `$ command` must print the lines below it, and the
blocks of one page share a folder.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = ("README.md", "bindings-*/README.md", "docs/**/*.md", "include/*.h")
# Their examples need servers, so `make interop` runs them.
LIVE = {ROOT / "docs/guides/recipes.md", *ROOT.glob("docs/guides/move-*.md")}


def blocks(page: Path, language: str) -> Iterator[tuple[str, str]]:
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".h":
        text = re.sub(r"(?m)^// ?", "", text)
    for match in re.finditer(rf"^```{re.escape(language)}\n(.*?)^```$", text, re.M | re.S):
        line = text.count("\n", 0, match.start()) + 1
        yield f"{page.relative_to(ROOT)}:{line}", match[1]


def shell(command: str, folder: Path, stderr: int) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=stderr,
        encoding="utf-8",
        timeout=600,
    )


def program_fault(source: str, file: Path, command: str) -> str | None:
    file.write_text(source, encoding="utf-8")
    result = shell(command.replace("{}", str(file)), file.parent, subprocess.PIPE)
    expected = re.findall(r"(?:#|//) => (.*)$", source, re.M)
    if result.returncode == 0 and result.stdout.splitlines() == expected:
        return None
    return f"expected {expected}, got exit {result.returncode}:\n{result.stdout}{result.stderr}"


def transcript_fault(transcript: str, folder: Path) -> str | None:
    for step in re.split(r"^\$ ", transcript, flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        printed = shell(command, folder, subprocess.STDOUT).stdout
        if printed.rstrip() != expected.rstrip():
            return f"`{command}` should print:\n{expected}but printed:\n{printed}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language", help="the word after the opening fence")
    parser.add_argument("--file", default="example", help="the name to save each program under")
    parser.add_argument("--run", default="{}", help="the command that runs it; {} is the file")
    arguments = parser.parse_args()

    passed = failed = 0
    for page in (page for pattern in PAGES for page in sorted(set(ROOT.glob(pattern)) - LIVE)):
        with tempfile.TemporaryDirectory() as folder:
            for place, block in blocks(page, arguments.language):
                if arguments.language == "console":
                    fault = transcript_fault(block, Path(folder))
                else:
                    fault = program_fault(block, Path(folder, arguments.file), arguments.run)
                if fault:
                    print(f"{place}: {fault}")
                passed += fault is None
                failed += fault is not None
    print(f"{arguments.language}: {passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
