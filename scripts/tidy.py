#!/usr/bin/python3
"""Runs clang-tidy on each compiled file beneath the given paths, or on all, unless it has passed as it is.

A pass is remembered under a digest of the tool, its settings, the compiler's flags and every file that the
compiler read, so any clone on the machine profits from it.

Most of a file's time goes on the standard headers, so files are checked several at once, as one source.
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "haligate-tidy"
TIDY = "clang-tidy-19"
LARGEST_BATCH = 12

# What a line at the left margin defines: a type, an alias, a function or a constant.
DEFINITION = re.compile(
    r"^(?:(?:enum class|enum|class|struct|using) (\w+)(?!\w|::)"
    r"|(?!namespace|using|template|TEST)[a-zA-Z][^=(\n]*? [*&]?(\w+)(?:\(| =|\{|;))", re.M)
# With the lines of source that follow it.
FINDING = re.compile(r"^((\S+):\d+:\d+: error: .*(\n +\d* +\|.*)*)", re.M)


@dataclass(frozen=True)
class Source:
    path: Path
    flags: tuple[str, ...]
    mark: Path | None

    @functools.cached_property
    def names(self) -> set[str]:
        return {kind or value for kind, value in DEFINITION.findall(self.path.read_text())}

    def remember_pass(self) -> None:
        if self.mark:
            self.mark.touch()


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


def source_of(entry: dict[str, str], inputs: dict[str, list[str]], tool: str) -> Source:
    words = shlex.split(entry["command"])
    read = inputs.get(words[words.index("-o") + 1], [])
    key = hashlib.sha256((tool + entry["command"].replace(str(ROOT), "")).encode())
    for digest in sorted(digest_of(path) for path in read):
        key.update(digest)
    return Source(Path(entry["file"]), tuple(words[1:words.index("-o")]),
                  CACHE / key.hexdigest() if read else None)


def batches_of(sources: list[Source]) -> list[list[Source]]:
    """Files go together if they have the same flags, and define no name in common."""
    batches: list[list[Source]] = []
    for source in sources:
        for batch in batches:
            if len(batch) < LARGEST_BATCH and all(
                    other.flags == source.flags and not other.names & source.names for other in batch):
                batch.append(source)
                break
        else:
            batches.append([source])
    return sorted(batches, key=len, reverse=True)


def run_tidy(batch: list[Source]) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        # The static analyser follows included sources only in a file of this name.
        joined = Path(folder) / "UnifiedSource.cpp"
        joined.write_text("".join(f'#include "{source.path}"  // NOLINT(bugprone-suspicious-include)\n'
                                  for source in batch))
        return subprocess.run([TIDY, "--quiet", f"--config-file={ROOT / '.clang-tidy'}",
                               str(joined if len(batch) > 1 else batch[0].path), "--", *batch[0].flags,
                               "-Wno-unknown-warning-option"], cwd=BUILD, capture_output=True, text=True)


def findings_in(batch: list[Source]) -> set[str]:
    """If the batch does not compile, the files that are blamed are checked apart from the rest."""
    result = run_tidy(batch)
    findings = FINDING.findall(result.stdout)
    blamed = {Path(path) for _, path, _ in findings}
    clean = [source for source in batch if source.path not in blamed]
    compiles = result.returncode == 0 or (findings and "[clang-diagnostic" not in result.stdout)
    if not compiles and len(batch) > 1:
        apart = [source for source in batch if source not in clean]
        parts = (clean, apart) if clean and apart else (batch[::2], batch[1::2])
        return findings_in(parts[0]) | findings_in(parts[1])
    # A finding in a header could be any file's.
    if compiles and blamed <= {source.path for source in batch}:
        for source in clean:
            source.remember_pass()
        if blamed and len(batch) > 1:
            # Some checks follow calls into the batch's other files, and the verdict must not hang on those.
            return {text for source in batch if source not in clean for text in findings_in([source])}
    if result.returncode == 0:
        return set()
    return {text for text, _, _ in findings} or {result.stdout + result.stderr}


def main() -> int:
    wanted = [Path(path).resolve() for path in sys.argv[1:]] or [ROOT]
    inputs = files_read()
    tool = output_of(TIDY, "--version").split("Host CPU")[0] + (ROOT / ".clang-tidy").read_text()
    sources = [source_of(entry, inputs, tool)
               for entry in json.loads((BUILD / "compile_commands.json").read_text())
               if not Path(entry["file"]).is_relative_to(BUILD)
               and any(Path(entry["file"]).is_relative_to(path) for path in wanted)]
    CACHE.mkdir(parents=True, exist_ok=True)
    unchecked = [source for source in sources if not (source.mark and source.mark.exists())]
    with ThreadPoolExecutor(int(os.environ.get("JOBS") or len(os.sched_getaffinity(0)))) as pool:
        findings = sorted({text for texts in pool.map(findings_in, batches_of(unchecked)) for text in texts})
    print(*findings, f"clang-tidy: {len(sources)} files, {len(findings)} findings", sep="\n")
    return 1 if findings or not sources else 0


if __name__ == "__main__":
    sys.exit(main())
