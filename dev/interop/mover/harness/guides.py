"""Reads the fenced blocks of a guide whose examples need servers."""

import re

from . import ROOT

HELPERS = {
    "python": "python/homes.py",
    "js": "node/homes.mjs",
    "java": "java/Homes.java",
    "go": "go/homes.go",
}


def blocks(guide: str, language: str) -> list[str]:
    text = (ROOT / "docs/guides" / guide).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.M | re.S)


def assert_quotes_the_examples(guide: str, store: str, language: str) -> None:
    """Each block of the language is a run of lines from the store's example, but for its indent."""

    def flush_left(text: str) -> str:
        return re.sub(r"(?m)^[ \t]+", "", text)

    helper = ROOT / "examples" / store / HELPERS[language]
    sources = [flush_left(path.read_text()) for path in helper.parent.glob(f"*{helper.suffix}")]
    quotes = blocks(guide, language)
    assert quotes
    for quote in quotes:
        assert any(flush_left(quote) in source for source in sources), quote
