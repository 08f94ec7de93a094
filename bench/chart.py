"""Draws each row's ratio to its peer as an SVG bar, on a logarithmic scale."""

import math
from html import escape

from results import Row

WIDTH, LABEL_WIDTH, MARGIN, ROW_HEIGHT, TOP = 900, 430, 60, 20, 50
TICKS = (0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
FASTER, SLOWER, INK, GRID = "#2a7ab0", "#c8502e", "#222", "#ddd"


def draw(rows: list[Row]) -> str:
    values = [1.0, *(row.ratio for row in rows), *(row.target or 1 for row in rows)]
    low, high = min(values) * 0.9, max(values)
    bottom = TOP + ROW_HEIGHT * len(rows)

    def x(ratio: float) -> int:
        span = WIDTH - LABEL_WIDTH - MARGIN
        return LABEL_WIDTH + round(span * math.log(ratio / low) / math.log(high / low))

    def text(left: int, baseline: int, anchor: str, words: str) -> str:
        return f'<text x="{left}" y="{baseline}" text-anchor="{anchor}">{escape(words)}</text>'

    def box(left: int, top: int, width: int, height: int, colour: str) -> str:
        return f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{colour}"/>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 10}" '
        f'font-family="sans-serif" font-size="12" fill="{INK}">',
        box(0, 0, WIDTH, bottom + 10, "#fff"),
        text(WIDTH // 2, 18, "middle", "Times as fast as the peer; a black mark is the target"),
    ]
    for tick in (tick for tick in TICKS if low <= tick <= high):
        parts += [box(x(tick), TOP, 1, bottom - TOP, GRID), text(x(tick), 42, "middle", f"{tick}x")]
    for number, row in enumerate(rows):
        top = TOP + number * ROW_HEIGHT
        left, right = sorted((x(1), x(row.ratio)))
        label = f"{row.language}: {row.job}, {row.mode}"
        parts += [
            text(LABEL_WIDTH - 8, top + 14, "end", label),
            box(left, top + 4, max(right - left, 1), 12, FASTER if row.ratio >= 1 else SLOWER),
            text(max(right, x(row.target or 1)) + 6, top + 14, "start", f"{row.ratio:.1f}x"),
        ]
        if row.target:
            parts.append(box(x(row.target) - 1, top + 2, 2, 16, INK))
    return "\n".join([*parts, "</svg>\n"])
