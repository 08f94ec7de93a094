"""Fail if a link in the README or the manual leads to no file, or to no heading of it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = ("*.md", "*/README.md", "docs/**/*.md")


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page: Path) -> set[str]:
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    titles = (re.sub(r"\]\(.*?\)", "", heading).lower() for heading in headings)
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles}


def broken_links(page: Path) -> Iterator[str]:
    for inline, defined in re.findall(r"\]\(([^)\s]+)\)|^\[.+\]: (\S+)$", prose(page), re.M):
        path, _, anchor = (inline or defined).partition("#")
        target = page.parent / path if path else page
        if "://" not in path and (not target.exists() or anchor and anchor not in anchors(target)):
            yield f"{page.relative_to(ROOT)}: {inline or defined}"


if __name__ == "__main__":
    pages = sorted({page for pattern in PAGES for page in ROOT.glob(pattern)})
    sys.exit("\n".join(link for page in pages for link in broken_links(page)) or None)
