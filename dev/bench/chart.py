"""Draws the headline ratios as SVG bars."""

from html import escape

WIDTH, LABEL_WIDTH, MARGIN, ROW_HEIGHT, TOP = 760, 210, 110, 20, 56
SINGLE, BATCH, INK = "#8db8d8", "#2a7ab0", "#222"
TITLE = "Times as fast as the language's best libraries: XXH64 and Jump, 1,024 shards"
LEGEND = "The mean over four kinds of real keys, and the worst of them. The line is the peer."


def text(left: int, baseline: int, anchor: str, words: str) -> str:
    return f'<text x="{left}" y="{baseline}" text-anchor="{anchor}">{escape(words)}</text>'


def box(left: int, top: int, width: int, height: int, colour: str) -> str:
    return f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{colour}"/>'


def draw(rows: list[tuple[str, float, float]]) -> str:
    """Takes each bar's label, its mean ratio and its worst."""
    scale = (WIDTH - LABEL_WIDTH - MARGIN) / max(ratio for _, ratio, _ in rows)
    height = TOP + ROW_HEIGHT * len(rows) + 10
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" '
        f'font-family="sans-serif" font-size="12" fill="{INK}">',
        box(0, 0, WIDTH, height, "#fff"),
        text(WIDTH // 2, 20, "middle", TITLE),
        text(WIDTH // 2, 38, "middle", LEGEND),
    ]
    for number, (label, ratio, worst) in enumerate(rows):
        top, length = TOP + number * ROW_HEIGHT, round(ratio * scale)
        end = LABEL_WIDTH + max(length, round(scale))
        parts += [
            text(LABEL_WIDTH - 8, top + 14, "end", label),
            box(LABEL_WIDTH, top + 3, length, 14, BATCH if "batch" in label else SINGLE),
            text(end + 6, top + 14, "start", f"{ratio:.1f}x ({worst:.1f}x)"),
        ]
    parts.append(box(LABEL_WIDTH + round(scale), TOP, 1, height - TOP - 10, INK))
    return "\n".join([*parts, "</svg>\n"])
