"""Talk to cores-measure and cores-predict, and name places in their code."""
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# In the order of enum model_use.
USES = ("steps", "locked", "fetch", "transfer", "spin", "sleep", "work")

# A place is named for the code that calls into these.
WRAPPERS = ("atomic.h", "generic-small.h", "generic-arithm.h", "generic.h",
            "delay.h", "backoff.c")

Costs = dict[str, float]
Answer = dict[str, Any]


class Failure(Exception):
    """One of the programs gave no answer."""


@dataclass(frozen=True)
class Hold:
    """One run: see struct hold."""
    threads: int
    work: int
    nanoseconds: float
    effort: float = 1e15


class Session:
    """One process, which keeps one filled queue for many runs."""

    def __init__(self, program: Path, queue: str, items: int) -> None:
        self.name = f"{program.name} {queue} {items}"
        self.process = subprocess.Popen(
            [program, queue, str(items)], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()

    def run(self, hold: Hold, costs: Costs | None = None) -> Answer:
        """The costs must be in the order that Programs.default_costs gives."""
        assert self.process.stdin and self.process.stdout
        print(hold.threads, hold.work, hold.nanoseconds, hold.effort,
              *(costs or {}).values(), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if not line.endswith("\n"):
            raise Failure(f"{self.name} failed with {hold.threads} threads")
        return dict(json.loads(line))


def output(*command: str | Path, given: str = "") -> str:
    return subprocess.run(command, input=given, check=True, text=True,
                          stdout=subprocess.PIPE).stdout


class Programs:
    def __init__(self, folder: Path) -> None:
        self.measure = folder / "cores-measure"
        self.predict = folder / "cores-predict"

    def queues(self) -> dict[str, int]:
        """The most items that each can hold, or 0. The default is first."""
        return {name: int(most) for name, most in
                map(str.split, output(self.predict).splitlines())}

    def default_costs(self) -> Costs:
        return dict(json.loads(output(self.predict, "costs")))

    def measured_costs(self) -> Costs:
        return dict(json.loads(output(self.measure)))

    def places(self, codes: set[int]) -> dict[int, str]:
        """Gives "file: function" for each return address in cores-predict."""
        listing = output("addr2line", "-afips", "-e", self.predict,
                         given="".join(f"{code - 1:x}\n" for code in codes))
        places = {}
        for entry in ("\n" + listing).split("\n0x")[1:]:
            address, _, rest = entry.partition(": ")
            frames = [frame.strip().partition(" at ")
                      for frame in rest.split("(inlined by)")]
            named = [(where.partition(":")[0], function)
                     for function, _, where in frames]
            chosen = next((frame for frame in named
                           if frame[0] not in WRAPPERS), named[-1])
            places[int(address, 16) + 1] = ": ".join(chosen)
        return places
