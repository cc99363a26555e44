"""The list of planted bugs.

Each *.bugs file beside this one holds entries of this form:

    == what is wrong
    in src/core/hazard.h
    on quickheap
    try quickheap/two-refills
    - text that occurs once in that file
    + what takes its place

An entry may have several lines of each sign, or none with a plus. The schedule
explorer must fail on that backend, or in its deep searches for "on handle", or
on queues with tickets for "on tickets". A line such as "by readiness" names
another of the explorer's programs to do that. The "try" line is optional, and
only saves time: it names a scenario to search before the others. The new text
may use the weak updates of weaker.h.
"""
import dataclasses
import pathlib
import re
import typing

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parent.parent


@dataclasses.dataclass
class Bug:
    file: pathlib.Path
    name: str
    path: str
    case: str
    old: str
    new: str
    program: str
    scenario: str

    def fits(self) -> bool:
        return (ROOT / self.path).read_text().count(self.old) == 1

    def note_scenario(self, scenario: str) -> None:
        """Writes the entry's "try" line."""
        head = f"^(== {re.escape(self.name)}\n(?:(?:in|on|by) .*\n)+)"
        self.file.write_text(re.sub(
            head + "(?:try .*\n)?", rf"\1try {scenario}\n",
            self.file.read_text(), flags=re.M))


def read_bugs() -> typing.Iterator[Bug]:
    for file in sorted(HERE.glob("*.bugs")):
        for entry in re.split(r"^== ", file.read_text(), flags=re.M)[1:]:
            def part(start: str) -> str:
                return "\n".join(re.findall(f"^{start} (.*)", entry, re.M))

            yield Bug(file, entry.splitlines()[0], part("in"), part("on"),
                      part("-"), part(r"\+"), part("by") or "explore",
                      part("try"))
