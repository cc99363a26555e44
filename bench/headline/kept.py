"""The throughput figures in a folder of the benchmark's CSVs."""
import csv
from dataclasses import dataclass
from pathlib import Path

# The vector paths that a headline should cover.
PATHS = ("avx512", "avx2")


class Failure(Exception):
    """Something that the user should be told, with no traceback."""


@dataclass(frozen=True)
class Figure:
    """One line of a CSV: a median over the runs of one invocation."""
    invocation: str
    path: str
    workload: str
    threads: int
    contender: str
    outcome: str
    name: str
    median: float | None
    ratio: float | None


@dataclass(frozen=True)
class Results:
    figures: list[Figure]
    commands: list[str]
    machines: list[str]


def number(text: str) -> float | None:
    return None if text == "" else float(text)


def read_csv(file: Path) -> list[Figure]:
    with file.open(newline="") as stream:
        lines = csv.DictReader(stream, restval="")
        try:
            figures = [
                Figure(file.stem, line["vector_path"], line["workload"],
                       int(line["threads"]), line["contender"],
                       line["outcome"], line["figure"],
                       number(line["median"]), number(line["ratio"]))
                for line in lines if line["mode"] == "throughput"]
        except (KeyError, ValueError, csv.Error):
            raise Failure(f"{file}: line {lines.line_num}: not a result of "
                          "the benchmark") from None
    if not figures or not all(figure.path for figure in figures):
        raise Failure(f"{file} has no whole results of the throughput mode")
    return figures


def read_folder(folder: Path) -> Results:
    """A log beside a CSV starts with its command, and then its machine."""
    files = sorted(folder.glob("*.csv"))
    if not files:
        raise Failure(f"{folder} has no CSV")
    logs = [file.with_suffix(".log") for file in files]
    heads = [log.read_text().splitlines() for log in logs if log.exists()]
    heads = [head for head in heads if len(head) > 1]
    return Results(
        [figure for file in files for figure in read_csv(file)],
        sorted({head[0] for head in heads}),
        sorted({head[1].partition("; floor")[0] for head in heads}))
