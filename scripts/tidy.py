#!/usr/bin/python3
"""Runs clang-tidy on each compiled file beneath the given paths, or on all, unless it has passed as it is.

A pass is remembered under a digest of the tool, its settings, the compiler's flags and every file that the
compiler read, so any clone on the machine profits from it.
"""

import functools
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "haligate-tidy"
TIDY = "clang-tidy-19"


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def digest_of(path: str) -> bytes:
    file = BUILD / path
    return hashlib.sha256(file.read_bytes() if file.exists() else b"").digest()


def files_read() -> dict[str, list[str]]:
    """For each object file, what the compiler read to make it."""
    listing = output_of("ninja", "-C", str(BUILD), "-t", "deps")
    records = [block.splitlines() for block in listing.split("\n\n")]
    return {lines[0].split(":")[0]: [line.strip() for line in lines[1:]] for lines in records if lines}


def passes(entry: dict[str, str], inputs: list[str], tool: str) -> bool:
    key = hashlib.sha256((tool + entry["command"].replace(str(ROOT), "")).encode())
    for digest in sorted(digest_of(path) for path in inputs):
        key.update(digest)
    mark = CACHE / key.hexdigest()
    if mark.exists():
        return True
    result = subprocess.run([TIDY, "--quiet", "-p", str(BUILD), "--extra-arg=-Wno-unknown-warning-option",
                             entry["file"]], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
    elif inputs:
        mark.touch()
    return result.returncode == 0


def main() -> int:
    wanted = [Path(path).resolve() for path in sys.argv[1:]] or [ROOT]
    entries = [entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
               if not Path(entry["file"]).is_relative_to(BUILD)
               and any(Path(entry["file"]).is_relative_to(path) for path in wanted)]
    inputs = files_read()
    tool = output_of(TIDY, "--version").split("Host CPU")[0] + (ROOT / ".clang-tidy").read_text()
    CACHE.mkdir(parents=True, exist_ok=True)

    def check(entry: dict[str, str]) -> bool:
        return passes(entry, inputs.get(entry["command"].split(" -o ")[1].split()[0], []), tool)

    with ThreadPoolExecutor(int(os.environ.get("JOBS") or len(os.sched_getaffinity(0)))) as pool:
        failures = list(pool.map(check, entries)).count(False)
    print(f"clang-tidy: {len(entries)} files, {failures} with findings")
    return 1 if failures or not entries else 0


if __name__ == "__main__":
    sys.exit(main())
