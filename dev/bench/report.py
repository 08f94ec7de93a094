"""Print the benchmarks' results, or write them between the markers in docs/."""

import argparse
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median
from typing import Any

import chart
import every_call
from markdown import nanoseconds, table
from results import Results, Rounds, Row, Summary
from targets import TWO_THREADS, target_of

ROOT = Path(__file__).resolve().parents[2]
PAGES = ("docs/performance.md", "docs/guides/choose-an-algorithm.md")
# A table is marked with the kernel that it was measured on, and only a run on that one replaces it.
MARKED = re.compile(r"(<!-- bench: (\w+) on (\S+) -->\n)(.*?)(<!-- end -->)", re.S)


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
    sources = [("Rust", results.load(part)["facts"]) for part in ("calls", "rings")]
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
    rows = results.load("algorithms")["algorithms"]
    return table(header, (cells(row, [row["50"], row["1000"]]) for row in rows))


def lookups(results: Results) -> str:
    def added(count_ns: list[float], table_ns: list[float]) -> str:
        return f"{median(table_ns) / median(count_ns) - 1:+.0%}"

    rows = results.load("lookups")["lookups"]
    lines = ([f"{row['shards']:,}", added(*row["single"]), added(*row["batch"])] for row in rows)
    return table("shards | a key at a time | in a batch", lines)


def clusters(results: Results) -> str:
    def cells(row: dict[str, Any]) -> list[str]:
        pairs = [("route_ns", "node_ns"), ("lease_ns", "route_ns"), ("route_ns", "two_threads_ns")]
        ratios = [f"{median(row[over]) / median(row[under]):.1f}x" for over, under in pairs]
        return [row["topology"], nanoseconds(median(row["route_ns"])), *ratios]

    header = "topology | a route, ns | route / lookup | lease / route | speed-up on two threads"
    return table(header, map(cells, results.load("clusters")["clusters"]))


def against_the_last_release(results: Results) -> str:
    def cells(row: str, times: dict[str, list[float]]) -> list[str]:
        rounds = Rounds(ours_ns=times["new"], peer_ns=times["released"])
        medians = [nanoseconds(median(times[side])) for side in ("released", "new")]
        return [row, *medians, *spread(rounds), "**fell**" * (rounds.ratio < 0.9)]

    rows = (cells(*item) for item in results.releases.items() if "released" in item[1])
    return table("call | released, ns | now, ns | ratio | rounds | flag", rows)


SECTIONS: dict[str, Callable[[Results], str]] = {
    "rows": lambda results: every_row(results.rows),
    "every_call": lambda results: every_call.every_time(results.folder),
    "algorithms": algorithms,
    "runs": runs,
    "threads": threads,
    "scale": scale,
    "facts": facts,
    "clusters": clusters,
    "lookups": lookups,
    "releases": against_the_last_release,
    "costs": lambda results: every_call.costs(results.folder),
    "comparison": comparison,
    "targets": targets,
}


def measured(results: Results) -> dict[str, str]:
    tables = {name: table(" | ".join(rows[0]), rows[1:]) for name, rows in results.tables.items()}
    for name, section in SECTIONS.items():
        try:
            tables[name] = section(results)
        except FileNotFoundError as missing:
            print(f"{name} is left out, for want of {missing.filename}", file=sys.stderr)
    return tables


def write_docs(tables: dict[str, str], kernel: str) -> None:
    def rewritten(match: re.Match[str]) -> str:
        start, name, its_kernel, _, end = match.groups()
        is_measured = its_kernel == kernel and name in tables
        return f"{start}\n{tables[name]}\n{end}" if is_measured else match[0]

    comparisons: dict[str, str] = {}
    for page in (ROOT / name for name in PAGES):
        text = MARKED.sub(rewritten, page.read_text(encoding="utf-8"))
        page.write_text(text, encoding="utf-8")
        comparisons |= {it[3]: it[4] for it in MARKED.finditer(text) if it[2] == "comparison"}
    (ROOT / "docs/performance.svg").write_text(chart.draw(comparisons), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the benchmarks left their JSON")
    parser.add_argument("--write-docs", action="store_true")
    arguments = parser.parse_args()
    results = Results(arguments.folder)
    kernel, tables = results.load("kernel"), measured(results)
    if arguments.write_docs:
        write_docs(tables, kernel)
        return
    print(f"This CPU's best kernel is {kernel}.\n")
    for name, text in tables.items():
        print(f"{name}\n\n{text}")


if __name__ == "__main__":
    main()
