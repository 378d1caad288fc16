#!/usr/bin/python3
"""Fails if a module includes one that its CMakeLists.txt does not use, or if includes run in a circle."""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

Include = tuple[Path, Path]

SECOND_HEADERS = {"calls/calls.cpp": "calls/state.hpp"}


def includes() -> Iterator[Include]:
    """Each file and a header that it includes, both as an #include would name them."""
    for top in (ROOT / "src", ROOT / "include"):
        for path in sorted(top.rglob("*.?pp")):
            for header in re.findall(r'#include "(.+)"', path.read_text()):
                yield path.relative_to(top), Path(header)


def is_public(path: Path) -> bool:
    return path.parts[0] == "haligate"


def within_src(path: Path) -> Path:
    return path.relative_to("haligate") if is_public(path) else path


def uses(module: str) -> set[str]:
    """The module itself and all that lies beneath it."""
    declared = re.search(r"USES([a-z\s]+)", (ROOT / "src" / module / "CMakeLists.txt").read_text())
    return {module}.union(*(uses(name) for name in (declared[1].split() if declared else [])))


def layer_faults(every: list[Include]) -> Iterator[str]:
    allowed = {path.parent.name: uses(path.parent.name) for path in ROOT.glob("src/*/CMakeLists.txt")}
    for path, header in every:
        module, other = within_src(path).parts[0], within_src(header).parts[0]
        if other not in allowed[module]:
            yield f"{path}: {module} does not use {other}"
        elif is_public(path) and not is_public(header):
            yield f"{path}: a public header includes a private one"


def is_exempt(path: Path, header: Path) -> bool:
    """The program's entry stands above its whole folder, and a file may define what two headers declare."""
    return path.name == "main.cpp" or SECOND_HEADERS.get(str(path)) == str(header)


def circle(every: list[Include], kind: str, group_of: Callable[[Path], Path]) -> Iterator[str]:
    """One circle among the groups, if there is any, with an include for each of its steps."""
    steps: dict[Path, dict[Path, str]] = defaultdict(dict)
    for path, header in every:
        if group_of(path) != group_of(header) and not is_exempt(path, header):
            steps[group_of(path)][group_of(header)] = f"{path} includes {header}"
    try:
        graphlib.TopologicalSorter(steps).prepare()
    except graphlib.CycleError as error:
        groups = error.args[1][::-1]
        yield f"a circle of {kind}: " + ", ".join(steps[a][b] for a, b in zip(groups, groups[1:]))


def main() -> int:
    every = list(includes())
    faults = [
        *layer_faults(every),
        *circle(every, "files", lambda path: within_src(path).with_suffix("")),
        *circle(every, "folders", lambda path: path.parent),
    ]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
