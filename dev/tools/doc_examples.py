"""Run every fenced example of one language in the README, docs/ and the C header.

Each block is a whole program. Its `=> text` comments, in order, are the lines it must print.
A `console` block is a transcript: each `$ command` must print the lines below it, and the
blocks of one page share a folder.

The last release's examples run too, read from git, unless today's pages have the same. One that an
upgrade step breaks is excused beside that step in CHANGELOG.md, by `<!-- breaks PLACE -->`, with
the place that its failure prints.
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
LIVE = ("docs/guides/recipes.md", "docs/guides/move-*.md")

# The blocks that run in one folder, each by its place.
Example = dict[str, str]


def examples(root: Path, language: str, release: str = "") -> Iterator[Example]:
    pages = {page for pattern in PAGES for page in root.glob(pattern)}
    pages -= {page for pattern in LIVE for page in root.glob(pattern)}
    for page in sorted(pages):
        text = page.read_text(encoding="utf-8")
        if page.suffix == ".h":
            text = re.sub(r"(?m)^// ?", "", text)
        blocks = {}
        for match in re.finditer(rf"^```{re.escape(language)}\n(.*?)^```$", text, re.M | re.S):
            line = text.count("\n", 0, match.start()) + 1
            blocks[f"{release}:{page.relative_to(root)}:{line}".removeprefix(":")] = match[1]
        if language == "console":
            yield blocks
        else:
            yield from ({place: block} for place, block in blocks.items())


def released_examples(release: str, language: str) -> list[Example]:
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"The tests need the commit {release}. In a shallow clone: git fetch --unshallow")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        return list(examples(Path(folder), language, release))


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


def program_fault(source: str, file: Path, command: str) -> str:
    file.write_text(source, encoding="utf-8")
    result = shell(command.replace("{}", str(file)), file.parent, subprocess.PIPE)
    expected = re.findall(r"(?:#|//) => (.*)$", source, re.M)
    if result.returncode == 0 and result.stdout.splitlines() == expected:
        return ""
    return f"expected {expected}, got exit {result.returncode}:\n{result.stdout}{result.stderr}"


def transcript_fault(transcript: str, folder: Path) -> str:
    """Every command runs, since a later block may need its files."""
    fault = ""
    for step in re.split(r"^\$ ", transcript, flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        printed = shell(command, folder, subprocess.STDOUT).stdout
        if printed.rstrip() != expected.rstrip():
            fault += f"`{command}` should print:\n{expected}but printed:\n{printed}"
    return fault


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language", help="the word after the opening fence")
    parser.add_argument("--release", required=True, help="the commit of the last release")
    parser.add_argument("--file", default="example", help="the name to save each program under")
    parser.add_argument("--run", default="{}", help="the command that runs it; {} is the file")
    arguments = parser.parse_args()

    current = list(examples(ROOT, arguments.language))
    sources = [list(example.values()) for example in current]
    released = released_examples(arguments.release, arguments.language)
    changed = [example for example in released if list(example.values()) not in sources]
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")

    passed = failed = excused = 0
    for example in [*current, *changed]:
        with tempfile.TemporaryDirectory() as folder:
            for place, block in example.items():
                if arguments.language == "console":
                    fault = transcript_fault(block, Path(folder))
                else:
                    fault = program_fault(block, Path(folder, arguments.file), arguments.run)
                excuse = f"<!-- breaks {place} -->"
                if not fault:
                    passed += 1
                elif example in changed and excuse in changelog:
                    excused += 1
                else:
                    print(f"{place}: {fault}")
                    if example in changed:
                        print(f"If an upgrade step breaks it, put {excuse} in CHANGELOG.md.")
                    failed += 1
    print(
        f"{arguments.language}: {passed} passed, {failed} failed, {excused} excused;"
        f" {sum(map(len, changed))} of them are from {arguments.release}"
    )
    return 0 if any(current) and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
