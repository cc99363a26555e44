#!/usr/bin/env python3
"""Plants bugs, one at a time, and shows that the explorer catches each.

bugs.py has the form of an entry. A bug counts as caught if the schedule that
the explorer prints replays a failure which the sound build does not have.
"""
import argparse
import concurrent.futures
import dataclasses
import os
import pathlib
import re
import signal
import subprocess
import sys
import tempfile
import time
import typing

from bugs import ROOT, Bug, read_bugs
from mutants import Build, BuildError

# A case is searched at each of these in turn. The last is a soak's depth.
EFFORTS = (100, 1000)

# Check's log shows each failure as it comes, and the report only at the end.
HUNTING = {"CK_LOG_FILE_NAME": "-", "CK_VERBOSITY": "silent",
           "CK_TIMEOUT_MULTIPLIER": "20"}


@dataclasses.dataclass
class Catch:
    failure: str
    replay: str


def first_catch(command: list[str], **env: str) -> typing.Optional[Catch]:
    """Runs a program until it prints a schedule to replay."""
    with subprocess.Popen(command, env={**os.environ, **HUNTING, **env},
                          text=True, errors="replace", stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT,
                          start_new_session=True) as process:
        assert process.stdout
        previous = ""
        for line in process.stdout:
            if found := re.match(r"replay: \S+ (\S+)", line):
                os.killpg(process.pid, signal.SIGTERM)
                return Catch(previous.strip().partition(" ")[2], found[1])
            previous = line
    return None


def verdict_on(program: pathlib.Path, replay: str) -> tuple[int, str]:
    result = subprocess.run(
        [program, replay], env={**os.environ, "PQLF_NO_TRACE": "1"},
        text=True, errors="replace", stdout=subprocess.PIPE)
    last_line = result.stdout.strip().rpartition("\n")[2]
    return result.returncode, last_line.partition(", in ")[0]


def catches_of(bug: Bug, program: pathlib.Path,
               efforts: typing.Iterable[int]
               ) -> typing.Iterator[typing.Optional[Catch]]:
    if bug.scenario:
        yield first_catch([str(program), bug.scenario], PQLF_EFFORT="100")
    for effort in efforts:
        yield first_catch([str(program)], CK_RUN_CASE=bug.case,
                          PQLF_EFFORT=str(effort))


def hunt(build: Build, bug: Bug,
         efforts: typing.Iterable[int]) -> typing.Optional[Catch]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            program = build.plant(bug, pathlib.Path(folder))
        except BuildError as error:
            print(f"cannot plant: {bug.name}\n{error}", file=sys.stderr)
            return None
        for catch in filter(None, catches_of(bug, program, efforts)):
            verdict = verdict_on(program, catch.replay)
            if verdict[0] == 1 and verdict != verdict_on(
                    build.program(bug.program), catch.replay):
                return catch
    return None


def hunt_each(bugs: list[Bug], options: argparse.Namespace) -> int:
    build = Build(options.build.resolve(), {bug.program for bug in bugs})
    efforts = EFFORTS[:1] if options.quick else EFFORTS
    caught = 0

    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        for bug, catch in zip(bugs, pool.map(
                lambda bug: hunt(build, bug, efforts), bugs)):
            if not catch:
                print(f"MISSED  {bug.name}", flush=True)
                continue
            print(f"caught  {bug.name}\n        {catch.failure}\n"
                  f"        {bug.program} {catch.replay}", flush=True)
            caught += 1
            if options.note and bug.program.startswith("explore"):
                bug.note_scenario(catch.replay.rpartition("/")[0])
    return caught


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*",
                        help="only bugs with one in name, case, program or "
                             "the name of their list")
    parser.add_argument("--check", action="store_true",
                        help="only check that each bug fits today's source")
    parser.add_argument("--quick", action="store_true",
                        help="give up on a bug before a soak's depth")
    parser.add_argument("--note", action="store_true",
                        help='write the "try" line of each bug that is caught')
    parser.add_argument("--jobs", type=int, default=os.cpu_count(),
                        help="bugs to hunt at once")
    parser.add_argument("--build", type=pathlib.Path,
                        default=ROOT / "build/dev/planted",
                        help="a meson build of this tree, with its tests")
    return parser.parse_args()


def main() -> int:
    options = read_options()
    bugs = [bug for bug in read_bugs() if any(
        word in f"{bug.name} {bug.case} {bug.program} {bug.file.name}"
        for word in options.words or [""])]

    if not bugs:
        sys.exit("no such bug")
    if stale := [bug for bug in bugs if not bug.fits()]:
        sys.exit("\n".join(f"no longer fits {bug.path}: {bug.name}"
                           for bug in stale))
    if options.check:
        return 0

    start = time.monotonic()
    try:
        caught = hunt_each(bugs, options)
    except BuildError as error:
        sys.exit(str(error))
    print(f"{caught} of {len(bugs)} planted bugs caught, "
          f"in {time.monotonic() - start:.0f} s")
    return int(caught != len(bugs))


if __name__ == "__main__":
    sys.exit(main())
