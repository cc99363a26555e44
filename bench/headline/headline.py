#!/usr/bin/env python3
"""Take the headline figures: ranges over invocations and vector paths.

It invokes the throughput benchmark three times on each of the AVX-512 and AVX2
paths that this machine has, keeps each CSV, and prints Markdown tables. Keep
the machine quiet. doc/performance.md has the method.
"""
import argparse
import itertools
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

from kept import PATHS, Failure, read_folder
from ranges import report

WORKLOADS = ("hold-1k,mixed-1k,sched,hold-1m,mixed-1m,drain-1m,down-1m,"
             "work-100k")

# The benchmark's options that pass through, and their values for a headline.
PASSED = (
    ("-w", "--workload", "LIST", WORKLOADS),
    ("-c", "--contender", "LIST", "default,strict"),
    ("-t", "--threads", "LIST", "1,2,8"),
    ("-r", "--runs", "N", "5"),
    ("-s", "--seconds", "S", "0.5"),
    ("-n", "--calls", "N", "2000000"),
    ("-l", "--limit", "S", "10"),
)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not 1 or more")
    return int(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="./dev headline",
                                     description=__doc__)
    add = parser.add_argument
    add("--program", type=Path, required=True, help=argparse.SUPPRESS)
    add("--results", type=Path, default=Path("."), help=argparse.SUPPRESS)
    add("--out", type=Path, metavar="FOLDER",
        help="keep the CSVs there; any that it already has count too "
        "(default: a new folder in build/dev/headline-results)")
    add("--tables", type=Path, metavar="FOLDER",
        help="run nothing, but print the tables of the CSVs kept there")
    add("--of", metavar="NAME",
        help="the contender to tabulate (default: the first that ran)")
    add("-i", "--invocations", type=positive, default=3, metavar="N",
        help="on each path (default: %(default)s)")
    add("--full", action="store_true",
        help="give the peers all their runs, and tails: leave out --lean")
    passed = parser.add_argument_group("as in ./dev bench")
    for short, name, metavar, value in PASSED:
        passed.add_argument(short, name, default=value, metavar=metavar,
                            help="default: %(default)s")
    return parser


def on_path(path: str) -> dict[str, str]:
    return os.environ | {"PQLF_VECTOR": path}


def path_taken(program: Path, ceiling: str) -> str:
    """The path that the library takes when it may go as high as ceiling."""
    trial = subprocess.run(
        [program, *"-w hold-100 -c default -t 1 -r 1 -s 0.001".split()],
        env=on_path(ceiling), capture_output=True, text=True)
    named = re.search(r"vector path (\w+)", trial.stdout)
    if not named:
        raise Failure(f"{program} named no vector path: {trial.stderr}")
    return named[1]


def choose_paths(program: Path) -> list[str]:
    taken = [path_taken(program, path) for path in PATHS]
    for path in PATHS:
        if path not in taken:
            print(f"headline: this machine has no {path} path",
                  file=sys.stderr)
    return list(dict.fromkeys(taken))


def invoke(program: Path, arguments: list[str], path: str,
           folder: Path) -> None:
    """Keep a log, and a CSV that gets its name only once it is whole."""
    names = (folder / f"{path}-{number}.csv" for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    partial, log = kept.with_suffix(".part"), kept.with_suffix(".log")
    start = time.monotonic()
    with log.open("w") as output:
        print("./dev bench", shlex.join(arguments), file=output, flush=True)
        status = subprocess.call([program, *arguments, "--csv", partial],
                                 env=on_path(path), stdout=output)
    if status != 0:
        raise Failure(f"the benchmark failed; its output is in {log}")
    partial.rename(kept)
    print(f"headline: {kept} took {time.monotonic() - start:.0f} s",
          file=sys.stderr)


def measure(options: argparse.Namespace) -> Path:
    folder: Path = (options.out
                    or options.results / time.strftime("%Y%m%d-%H%M%S"))
    program = options.program.resolve()
    arguments = ["-m", "throughput"] + ([] if options.full else ["--lean"])
    for _, name, _, _ in PASSED:
        arguments += [name, getattr(options, name.lstrip("-"))]
    paths = choose_paths(program)
    folder.mkdir(parents=True, exist_ok=True)
    # The paths take turns, so that a slow spell falls on both.
    for path in paths * options.invocations:
        invoke(program, arguments, path, folder)
    return folder


def main() -> int:
    options = make_parser().parse_args()
    try:
        print(report(read_folder(options.tables or measure(options)),
                     options.of))
    except (Failure, OSError) as error:
        print(f"headline: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
