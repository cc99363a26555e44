"""Join the benchmark's C++ into two files of a compilation database.

clang-tidy spends nearly all of a C++ file's time in the system's headers, so
it is many times quicker on the joined files. Clang's analyser treats the parts
of a file named UnifiedSource* as it would the file itself.

Usage: join_sources.py DATABASE_DIRECTORY
It prints the files' names, each followed by a null byte.
"""
import json
import os
import pathlib
import sys


def include(source: pathlib.Path) -> str:
    return f'#include "{source}" // NOLINT(bugprone-suspicious-include)\n'


def one_program(sources: list[pathlib.Path]) -> str:
    return "".join(map(include, sources))


def separate_programs(sources: list[pathlib.Path]) -> str:
    """Each gets a namespace. The headers come first, to stay outside."""
    headers = dict.fromkeys(line for source in sources
                            for line in source.read_text().splitlines()
                            if line.startswith("#include"))
    return "".join(
        [f"{header}\n" for header in headers] +
        [f"namespace {source.stem}_program {{\n{include(source)}}}\n"
         for source in sources])


def main() -> None:
    directory = pathlib.Path(sys.argv[1]).resolve()
    database = directory / "compile_commands.json"
    entries = json.loads(database.read_text())

    for folder, model, join in (("harness", "main.cpp", one_program),
                                ("test", "harness.cpp", separate_programs)):
        joined = directory / f"UnifiedSource-{folder}.cpp"
        joined.write_text(join(sorted(
            pathlib.Path("bench", folder).resolve().glob("*.cpp"))))

        entry = next(entry for entry in entries
                     if entry["file"].endswith(f"bench/{folder}/{model}"))
        name = os.path.relpath(joined, os.path.realpath(entry["directory"]))
        command = entry["command"].replace(entry["file"], name)
        entries.append({**entry, "file": name, "command": command})
        print(joined, end="\0")
    database.write_text(json.dumps(entries, indent=1))


if __name__ == "__main__":
    main()
