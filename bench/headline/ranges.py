"""Markdown tables of the range that each figure takes over invocations."""
from collections.abc import Iterable
from typing import TypeVar

from kept import PATHS, Failure, Figure, Results

Item = TypeVar("Item")

RATE = "Mops/s"
# A tail's figures: the name in the CSV, a heading, and the factor to its unit.
TAIL = (("99.9% us", "99.9th percentile, µs", 1.0),
        ("longest us", "Longest call, ms", 1e-3),
        ("stalled %", "Time in calls over 200 µs, %", 1.0))


def distinct(items: Iterable[Item]) -> list[Item]:
    return list(dict.fromkeys(items))


def span(values: Iterable[float | None], decimals: int) -> str:
    known = sorted(value for value in values if value is not None)
    if not known:
        return "none"
    return " to ".join(
        distinct(f"{end:.{decimals}f}" for end in (known[0], known[-1])))


def table(title: str, head: list[str], rows: list[list[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return f"### {title}\n\n" + "\n".join(
        "| " + " | ".join(line) + " |" for line in lines)


def speed_cell(rates: list[Figure]) -> str:
    return (f"{span((rate.ratio for rate in rates), 2)} "
            f"({span((rate.median for rate in rates), 1)})")


def speed_table(title: str, figures: list[Figure]) -> str:
    rates = [figure for figure in figures if figure.name == RATE]
    counts = sorted({rate.threads for rate in rates})
    rows = []
    for workload in distinct(rate.workload for rate in rates):
        own = [rate for rate in rates if rate.workload == workload]
        cells = [speed_cell([rate for rate in own if rate.threads == count])
                 for count in counts]
        rows.append([workload, *cells, span((rate.ratio for rate in own), 2)])
    heads = [f"{count} thread{'s' * (count > 1)}" for count in counts]
    return table(title, ["Workload", *heads, "Ratio over all"], rows)


def tail_table(figures: list[Figure]) -> str:
    rows = []
    for job in distinct((each.workload, each.threads) for each in figures
                        if each.threads > 1):
        own = [each for each in figures
               if (each.workload, each.threads) == job]
        rows.append([job[0], str(job[1])] + [
            span((each.median * factor for each in own
                  if each.name == name and each.median is not None), 1)
            for name, _, factor in TAIL])
    heads = [heading for _, heading, _ in TAIL]
    return table("Tails", ["Workload", "Threads", *heads], rows)


def notes(results: Results) -> list[str]:
    """What the ranges cover, and what is missing from them."""
    figures = results.figures
    lines = [f"`{command}`" for command in results.commands] + results.machines
    for path in distinct([*PATHS, *(each.path for each in figures)]):
        count = len({each.invocation for each in figures if each.path == path})
        lines.append(f"Invocations on the {path} path: {count}." if count else
                     f"**The {path} path was not measured.**")
    return lines + distinct(
        f"**No figure** for {each.contender} in {each.invocation}, "
        f"{each.workload}, threads: {each.threads} ({each.outcome})."
        for each in figures if each.outcome != "ok")


def report(results: Results, contender: str | None) -> str:
    contender = contender or results.figures[0].contender
    own = [each for each in results.figures if each.contender == contender]
    if not own:
        raise Failure(f"there are no results for {contender}")
    paths = distinct(each.path for each in own)
    parts = [f"## {contender}",
             "\n".join(f"- {note}" for note in notes(results)),
             speed_table("Ratio to the best strict peer (million calls a "
                         "second)", own)]
    if any(each.threads > 1 for each in own):
        parts.append(tail_table(own))
    if len(paths) > 1:
        parts += [speed_table(f"The {path} path alone",
                              [each for each in own if each.path == path])
                  for path in paths]
    return "\n\n".join(parts)
