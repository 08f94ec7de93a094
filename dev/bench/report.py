"""Print the benchmarks' results, or write them between the markers in docs/."""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import Any

import chart
from results import Results, Rounds, Row, Summary
from targets import MAIN_JOB, TWO_THREADS, target_of

ROOT = Path(__file__).resolve().parents[2]
PAGES = ("docs/performance.md", "docs/guides/choose-an-algorithm.md")
# The module that `go get` gives has no cgo, and is slower than the one that is measured.
CHART_NAMES = {"Go": "Go with cgo"}


def table(header: str, rows: Iterable[Iterable[str]]) -> str:
    columns = header.split(" | ")
    lines = [columns, ["---"] * len(columns), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def nanoseconds(value: float) -> str:
    return f"{value:,.1f}" if value < 100 else f"{value:,.0f}"


def size(byte_count: int) -> str:
    return f"{byte_count / 1e3:,.0f} kB" if byte_count < 1e6 else f"{byte_count / 1e6:,.1f} MB"


def spread(rounds: Rounds) -> list[str]:
    lowest, highest = rounds.ratio_range
    return [f"{rounds.ratio:.2f}x", f"{lowest:.2f} to {highest:.2f}"]


def verdict(ratio: float, target: float | None) -> str:
    return f"{target:g}x{', **missed**' * (ratio < target)}" if target else ""


def every_row(rows: Iterable[Row]) -> str:
    def cells(row: Row) -> list[str]:
        times = [nanoseconds(median(side)) for side in (row.ours_ns, row.peer_ns)]
        return [row.language, row.job, row.mode, row.keys, row.peer, *times, *spread(row)]

    header = "language | job | mode | keys | peer | ours, ns | peer, ns | ratio | rounds"
    return table(header, map(cells, rows))


def ratio_and_worst(summary: Summary) -> str:
    digits = 2 if summary.worst.ratio < 1.1 else 1
    worst = f" ({summary.worst.ratio:.{digits}f}x)" if len(summary.rows) > 1 else ""
    return f"{summary.ratio:.{digits}f}x{worst}"


def by_mode(summaries: list[Summary]) -> list[str]:
    """The cells for a key at a time and for a batch, each with its kinds of input."""

    def text(summary: Summary) -> str:
        return f"{ratio_and_worst(summary)} {summary.mode.partition(', ')[2]}".strip()

    return [
        "; ".join(text(summary) for summary in summaries if summary.mode.startswith(start))
        for start in ("a key", "batch")
    ]


def jobs(results: Results) -> dict[tuple[str, str], list[Summary]]:
    grouped: dict[tuple[str, str], list[Summary]] = {}
    for summary in results.summaries:
        grouped.setdefault((summary.language, summary.job), []).append(summary)
    return grouped


def comparison(results: Results) -> str:
    rows = ([*names, *by_mode(summaries)] for names, summaries in jobs(results).items())
    return table("language | job | a key at a time | in a batch", rows)


def headline(results: Results) -> list[Summary]:
    return [s for s in results.summaries if s.job == MAIN_JOB and "reused" not in s.mode]


def targets(results: Results) -> str:
    aims = [(s, target_of(s.language, s.job, s.mode)) for s in results.summaries]
    rows = (
        [s.language, s.job, s.mode, ratio_and_worst(s), verdict(s.ratio, aim)]
        for s, aim in aims
        if aim or s.worst.ratio < 1
    )
    return table("language | job | mode | ratio (worst) | target", rows)


def runs(results: Results) -> str:
    def floor(time: float | None) -> str:
        return "" if time is None else nanoseconds(time)

    cells = (
        [run["language"], run["harness"], run["runtime"], floor(run.get("empty_call_ns"))]
        for run in results.languages
    )
    return table("language | harness | runtime | an empty call, ns", cells)


def threads(results: Results) -> str:
    def cells(language: str, job: str, one_ns: list[float], two_ns: list[float]) -> list[str]:
        rounds = Rounds(ours_ns=two_ns, peer_ns=one_ns)
        times = [nanoseconds(median(side)) for side in (one_ns, two_ns)]
        return [language, job, *times, *spread(rounds), verdict(rounds.ratio, TWO_THREADS)]

    rows = (cells(name, **job) for name, run in results.scales.items() for job in run["threads"])
    header = "language | batch | one thread, ns | two, ns | speed-up | rounds | target"
    return table(header, rows)


def scale(results: Results) -> str:
    batches = (
        [language, *map(nanoseconds, run["batch_ns"])] for language, run in results.scales.items()
    )
    lengths = (
        [language, *(f"{time:.2f}" for time in run["byte_ns"])]
        for language, run in results.scales.items()
    )
    return "\n".join(
        [
            table("ns a key in a batch of | 1 | 10 | 1,000 | 100,000 | 10 million", batches),
            table("ns a byte in a key of | 16 bytes | 1 KiB | 64 KiB | 1 MiB", lengths),
        ]
    )


def facts(results: Results) -> str:
    sources = [("Rust", results.core_facts)]
    sources += [(run["language"], run["facts"]) for run in results.languages]
    cells = ([name, fact["what"], fact["value"]] for name, listed in sources for fact in listed)
    return table("language | what | measured", cells)


def algorithms(results: Results) -> str:
    def cells(row: dict[str, object], costs: list[dict[str, int]]) -> list[str]:
        return [
            f"{row['algorithm']}",
            f"{row['variation']:.2f}",
            f"{row['movement']:.2f}",
            " / ".join(f"{cost['single_ns']:,.0f}" for cost in costs),
            " / ".join(f"{cost['batch_ns']:,.0f}" for cost in costs),
            " / ".join(size(cost["bytes"]) for cost in costs),
        ]

    header = "algorithm | variation | movement | a key, ns | in a batch, ns | memory"
    return table(header, (cells(row, [row["50"], row["1000"]]) for row in results.algorithms))


def lookups(rows: list[dict[str, Any]]) -> str:
    def added(count_ns: list[float], table_ns: list[float]) -> str:
        return f"{median(table_ns) / median(count_ns) - 1:+.0%}"

    lines = ([f"{row['shards']:,}", added(*row["single"]), added(*row["batch"])] for row in rows)
    return table("shards | a key at a time | in a batch", lines)


def clusters(rows: list[dict[str, Any]]) -> str:
    def cells(row: dict[str, Any]) -> list[str]:
        def ratio(over: str, under: str) -> str:
            is_measured = over in row and under in row
            return f"{median(row[over]) / median(row[under]):.1f}x" if is_measured else ""

        pairs = [("route_ns", "node_ns"), ("lease_ns", "route_ns"), ("route_ns", "two_threads_ns")]
        ratios = [ratio(*pair) for pair in pairs]
        return [row["language"], row["topology"], nanoseconds(median(row["route_ns"])), *ratios]

    header = (
        "language | topology | a route, ns | route / lookup | lease / route"
        " | speed-up on two threads"
    )
    return table(header, map(cells, rows))


def batch_routes(rows: list[dict[str, Any]]) -> str:
    def cells(row: dict[str, Any]) -> list[str]:
        ratio = median(row["route_many_ns"]) / median(row["node_many_ns"])
        return [row["language"], row["topology"], f"{ratio:.1f}x"]

    return table("language | topology | `route_many` / `node_many`", map(cells, rows))


def against_the_last_release(results: Results) -> str:
    def cells(row: str, times: dict[str, list[float]]) -> list[str]:
        rounds = Rounds(ours_ns=times["new"], peer_ns=times["released"])
        medians = [nanoseconds(median(times[side])) for side in ("released", "new")]
        return [row, *medians, *spread(rounds), "**fell**" * (rounds.ratio < 0.9)]

    rows = (cells(*item) for item in results.releases.items() if "released" in item[1])
    return table("call | released, ns | now, ns | ratio | rounds | flag", rows)


def sections(results: Results) -> dict[str, str]:
    return {
        "rows": every_row(results.rows),
        "algorithms": algorithms(results),
        "runs": runs(results),
        "threads": threads(results),
        "scale": scale(results),
        "facts": facts(results),
        "clusters": clusters(results.clusters),
        "batch_routes": batch_routes(results.clusters),
        "lookups": lookups(results.lookups),
        **{name: table(" | ".join(rows[0]), rows[1:]) for name, rows in results.tables.items()},
        "releases": against_the_last_release(results),
        "comparison": comparison(results),
        "targets": targets(results),
    }


def write_docs(results: Results) -> None:
    tables = sections(results)
    marked = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.S)
    for page in (ROOT / name for name in PAGES):
        text = page.read_text(encoding="utf-8")
        text = marked.sub(lambda match: f"{match[1]}\n{tables[match[2]]}\n{match[3]}", text)
        page.write_text(text, encoding="utf-8")
    drawn = [
        (f"{CHART_NAMES.get(s.language, s.language)}, {s.mode}", s.ratio, s.worst.ratio)
        for s in headline(results)
    ]
    (ROOT / "docs/performance.svg").write_text(chart.draw(drawn), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the benchmarks left their JSON")
    parser.add_argument("--write-docs", action="store_true")
    arguments = parser.parse_args()
    results = Results(arguments.folder)
    if arguments.write_docs:
        write_docs(results)
        return
    for name, text in sections(results).items():
        print(f"{name}\n\n{text}")


if __name__ == "__main__":
    main()
