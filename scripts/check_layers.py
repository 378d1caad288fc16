#!/usr/bin/python3
"""Fails if a module includes one that its CMakeLists.txt does not use, directly or through another."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def uses(module: str) -> set[str]:
    """The module itself and all that lies beneath it."""
    declared = re.search(r"USES([a-z\s]+)", (ROOT / "src" / module / "CMakeLists.txt").read_text())
    return {module}.union(*(uses(name) for name in (declared[1].split() if declared else [])))


def main() -> int:
    faults = []
    for module in sorted(path.parent.name for path in ROOT.glob("src/*/CMakeLists.txt")):
        allowed = uses(module)
        for path in [*ROOT.glob(f"src/{module}/**/*.?pp"), *ROOT.glob(f"include/haligate/{module}/**/*.hpp")]:
            is_public = path.is_relative_to(ROOT / "include")
            for prefix, other in re.findall(r'#include "(haligate/)?(\w+)/', path.read_text()):
                if other not in allowed:
                    faults.append(f"{path.relative_to(ROOT)}: {module} does not use {other}")
                elif is_public and not prefix:
                    faults.append(f"{path.relative_to(ROOT)}: a public header includes a private one")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
