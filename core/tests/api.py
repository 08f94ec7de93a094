"""Lists the crate's public API from its rustdoc pages, and fails if a line of api.txt is gone."""

import argparse
import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

SNAPSHOT = Path(__file__).parent.parent / "api.txt"
DECLARATION = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.S)
FIELD = re.compile(r'<span id="structfield\.[^>]*>.*?<code>(.*?)</code>', re.S)
# A trait's methods are listed with the trait, not with each type that implements it.
MEMBER = re.compile(r'<section id="(?![^>]*trait-impl)[^>]*>.*?code-header">(.*?)</h[34]>', re.S)
# Of the traits that the compiler implements, only Send and Sync are promised.
NO_PROMISE = re.compile(r"impl.* (!\w+|Freeze|StructuralPartialEq|\w*Unpin|\w*UnwindSafe) for ")


def plain(markup: str) -> str:
    """A signature on one line, without attributes, a body or a constant's value."""
    text = html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<div", " <div")))
    text = " ".join(text.replace("ⓘ", "").split()).replace("( ", "(").replace(", )", ")")
    text = re.sub(r"^(#\[.*?\] ?)+|\(/\* private fields \*/\);", "", text)
    return text.split(" = " if re.match(r"pub const \w+:", text) else " {")[0].rstrip(",")


def listing(pages: Path) -> Iterator[str]:
    # all.html leaves out the pages that redirect from private paths, and stale ones.
    index = (pages / "all.html").read_text(encoding="utf-8")
    for page, name in re.findall(r'<a href="([\w/]+\.\w+\.html)">([\w:]+)</a>', index):
        text = (pages / page).read_text(encoding="utf-8")
        text = re.split('id="(?:blanket-implementations|aliased-type)"', text)[0]
        for pattern in (DECLARATION, FIELD, MEMBER):
            for signature in map(plain, pattern.findall(text)):
                if not NO_PROMISE.match(signature):
                    yield f"{name}: {signature}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, help="the crate's folder of `cargo doc` output")
    parser.add_argument("--add", action="store_true", help="add what is new to api.txt")
    arguments = parser.parse_args()
    current = set(listing(arguments.pages))
    gone = set(SNAPSHOT.read_text(encoding="utf-8").splitlines()) - current
    if gone:
        sys.exit("\n".join([f"{SNAPSHOT} lists what the crate no longer has:", *sorted(gone)]))
    if arguments.add:
        SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted(current)), encoding="utf-8")


if __name__ == "__main__":
    main()
