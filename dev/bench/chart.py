"""Draws the headline ratios as SVG bars, with a panel for each kernel."""

import re
from html import escape

from targets import MAIN_JOB

LABEL_WIDTH, PANEL_WIDTH, MARGIN, ROW_HEIGHT, TOP = 210, 330, 90, 20, 72
SINGLE, BATCH, INK = "#8db8d8", "#2a7ab0", "#222"
TITLE = "Times as fast as the language's best libraries: XXH64 and Jump, 1,024 shards"
LEGEND = "The mean over four kinds of real keys, and the worst of them. The line is the peer."
# The module that `go get` gives has no cgo, and is slower than the one that is measured.
NAMES = {"Go": "Go with cgo"}
FIGURE = re.compile(r"([\d.]+)x \(([\d.]+)x\) ?([^;]*)")


def text(left: int, baseline: int, anchor: str, words: str) -> str:
    return f'<text x="{left}" y="{baseline}" text-anchor="{anchor}">{escape(words)}</text>'


def box(left: int, top: int, width: int, height: int, colour: str) -> str:
    return f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{colour}"/>'


def bars(comparison: str) -> dict[str, tuple[str, str]]:
    """The mean and the worst ratio for each label, from a table of the performance page."""
    found = {}
    for language, *cells in re.findall(rf"\| (.+) \| {MAIN_JOB} \| (.+) \| (.+) \|", comparison):
        for mode, cell in zip(["a key at a time", "batch"], cells, strict=True):
            for mean, worst, kind in FIGURE.findall(cell):
                if "reused" not in kind:
                    words = [NAMES.get(language, language), mode, kind]
                    found[", ".join(filter(None, words))] = (mean, worst)
    return found


def draw(comparisons: dict[str, str]) -> str:
    """Takes the table of each kernel."""
    panels = {kernel: bars(comparison) for kernel, comparison in comparisons.items()}
    labels = list(dict.fromkeys(label for panel in panels.values() for label in panel))
    longest = max(float(mean) for panel in panels.values() for mean, _ in panel.values())
    scale = (PANEL_WIDTH - MARGIN) / longest
    width, height = LABEL_WIDTH + PANEL_WIDTH * len(panels), TOP + ROW_HEIGHT * len(labels) + 10
    tops = {label: TOP + number * ROW_HEIGHT for number, label in enumerate(labels)}
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="12" fill="{INK}">',
        box(0, 0, width, height, "#fff"),
        text(width // 2, 20, "middle", TITLE),
        text(width // 2, 38, "middle", LEGEND),
        *(text(LABEL_WIDTH - 8, top + 14, "end", label) for label, top in tops.items()),
    ]
    for number, (kernel, panel) in enumerate(panels.items()):
        left = LABEL_WIDTH + number * PANEL_WIDTH
        parts.append(text(left, TOP - 6, "start", f"With {kernel}"))
        for label, (mean, worst) in panel.items():
            top, length = tops[label], round(float(mean) * scale)
            end = left + max(length, round(scale))
            parts += [
                box(left, top + 3, length, 14, BATCH if "batch" in label else SINGLE),
                text(end + 6, top + 14, "start", f"{mean}x ({worst}x)"),
            ]
        parts.append(box(left + round(scale), TOP, 1, height - TOP - 10, INK))
    return "\n".join([*parts, "</svg>\n"])
