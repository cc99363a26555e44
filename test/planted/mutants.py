"""Makes a program with a bug in it, out of the objects of a sound build.

Only the objects that have the changed file in them, and that the bug's case
can run, are compiled again. The tree itself is never changed.
"""
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess

from bugs import HERE, ROOT, Bug

# The backends behind the cases that are not named after one.
BACKENDS_OF = {"handle": ["mcs-heap"], "tickets": ["quickheap", "mcs-heap"]}

# Most hunts are shorter than an optimised compile.
QUICK_COMPILE = ["-O0", "-g0", "-w"]

WEAKER_ORDERS = ["-include", str(HERE / "weaker.h")]


class BuildError(Exception):
    pass


def output_of(command: list[str], folder: pathlib.Path) -> str:
    result = subprocess.run(command, cwd=folder, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if result.returncode != 0:
        raise BuildError(result.stdout)
    return result.stdout


def idle_folders(bug: Bug) -> list[str]:
    """The folders of the families that the bug's case does not run."""
    names = BACKENDS_OF.get(bug.case, [bug.case])
    folders = [path for path in (ROOT / "src/backends").iterdir()
               if path.is_dir()]
    in_use = [folder for folder in folders
              if any(f'"{name}"' in file.read_text()
                     for file in folder.rglob("*.c") for name in names)]
    if not in_use or bug.path.startswith("src/backends/"):
        return []
    return [f"src/backends/{folder.name}/" for folder in folders
            if folder not in in_use]


class Build:
    """A sound build of some of the explorer's programs."""

    def __init__(self, folder: pathlib.Path, programs: set[str]) -> None:
        self.folder = folder
        output_of(["ninja", *(f"test/explore/{name}" for name in programs)],
                  folder)
        self.compiles = {
            entry["output"]: shlex.split(entry["command"]) for entry in
            json.loads((folder / "compile_commands.json").read_text())}
        self.links = {name: self.read_link(name) for name in programs}
        self.inputs = {
            block.split(":")[0]: {os.path.normpath(folder / word.strip())
                                  for word in block.splitlines()[1:]}
            for block in output_of(["ninja", "-t", "deps"],
                                   folder).split("\n\n")}

    def program(self, name: str) -> pathlib.Path:
        return self.folder / "test/explore" / name

    def read_link(self, name: str) -> list[str]:
        """The link command, with the explorer's archives spelled out."""
        commands = output_of(["ninja", "-t", "commands",
                              f"test/explore/{name}"], self.folder)
        words = []
        for word in shlex.split(commands.splitlines()[-1]):
            if re.fullmatch(r"test/explore/.*\.a", word):
                words += output_of(["ar", "t", word], self.folder).split()
            else:
                words.append(word)
        return words

    def compile(self, target: str, tree: pathlib.Path) -> str:
        sound = os.path.relpath(ROOT / "src", self.folder)
        made = str(tree / target.replace("/", "_"))
        words = [word.replace(sound, str(tree / "src")).replace(target, made)
                 for word in self.compiles[target] if word != "ccache"]
        output_of(words + QUICK_COMPILE + WEAKER_ORDERS, self.folder)
        return made

    def plant(self, bug: Bug, tree: pathlib.Path) -> pathlib.Path:
        """Builds the bug's program in an empty folder."""
        shutil.copytree(ROOT / "src", tree / "src", copy_function=os.symlink)
        file = tree / bug.path
        sound = file.read_text()
        file.unlink()
        file.write_text(sound.replace(bug.old, bug.new))

        idle = idle_folders(bug)
        words = [
            self.compile(word, tree)
            if str(ROOT / bug.path) in self.inputs.get(word, ())
            and not any(part in self.compiles[word][-1] for part in idle)
            else word for word in self.links[bug.program]]
        words[words.index("-o") + 1] = str(tree / bug.program)
        output_of(words + ["-Wl,--strip-debug"], self.folder)
        return tree / bug.program
