"""Runs clang-tidy on C++ files, skipping those that passed before with the same content.

A file's content includes the project headers that it reaches and the configuration. Nearly all of
clang-tidy's time goes on library headers, so files of one target are checked together, as one unit.
"""

import concurrent.futures
import functools
import hashlib
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
CACHE = pathlib.Path(os.environ.get("XDG_CACHE_HOME", pathlib.Path.home() / ".cache"))
PASSED = CACHE / "sapwood-tidy"
GROUP_SIZE = 24

Flags = tuple[str, ...]


@functools.cache
def includes(path: pathlib.Path) -> list[pathlib.Path]:
    names = re.findall(r'^#include "([^"]+)"', path.read_text(), re.MULTILINE)
    return [ROOT / name for name in names if (ROOT / name).exists()]


def fingerprint(path: pathlib.Path) -> str:
    reached = [path]
    for file in reached:
        reached.extend(header for header in includes(file) if header not in reached)
    digest = hashlib.sha256((ROOT / ".clang-tidy").read_bytes())
    for file in reached:
        digest.update(file.read_bytes())
    return digest.hexdigest()


@functools.cache
def private_names(path: pathlib.Path) -> frozenset[str]:
    """Roughly, what a file declares for itself. Two files that share a name cannot be one unit."""
    names: set[str] = set()
    text = path.read_text()
    for block in re.findall(r"^namespace \{$(.*?)^\}  // namespace$", text, re.M | re.S):
        names.update(re.findall(r"^(?:class|struct|enum class|using) (\w+)[ ;]", block, re.M))
        names.update(re.findall(r"^(?!TEST|using)\w[^=({\n]*?(\w+)(?:\(| =|\{)", block, re.M))
    if re.search(r"^int main\(", text, re.M):
        names.add("main")
    return frozenset(names)


def compiler_flags(command: str) -> Flags:
    """The flags that decide what a file means, without the precompiled header of GCC."""
    return tuple(
        word
        for match in re.finditer(r"(?<= )(-isystem \S+|-I\S+|-D\S+|-std=\S+)", command)
        for word in shlex.split(match[0])
    )


def make_groups(paths: list[pathlib.Path]) -> list[list[pathlib.Path]]:
    groups: list[list[pathlib.Path]] = []
    for path in paths:
        for group in groups:
            clash = any(private_names(path) & private_names(other) for other in group)
            if len(group) < GROUP_SIZE and not clash:
                group.append(path)
                break
        else:
            groups.append([path])
    return groups


def check(flags: Flags, group: list[pathlib.Path]) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as unit:
        unit.writelines(f'#include "{path}"  // NOLINT\n' for path in group)
        unit.flush()
        command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", unit.name]
        result = subprocess.run([*command, "--", "-w", *flags], capture_output=True, text=True)
    if "[clang-diagnostic-error]" in result.stdout and len(group) > 1:
        half = len(group) // 2  # Names clash after all.
        return all([check(flags, group[:half]), check(flags, group[half:])])
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
    if result.returncode == 0 or ".cc:" in result.stdout and ".h:" not in result.stdout:
        for path in group:
            if str(path) not in result.stdout and "[clang-diagnostic-error]" not in result.stdout:
                (PASSED / fingerprint(path)).touch()
    return result.returncode == 0


def main() -> int:
    wanted = {pathlib.Path(name).resolve() for name in sys.argv[1:]}
    by_flags: dict[Flags, list[pathlib.Path]] = {}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        path = pathlib.Path(entry["file"]).resolve()
        if path in wanted and not (PASSED / fingerprint(path)).exists():
            wanted.remove(path)
            by_flags.setdefault(compiler_flags(entry["command"]), []).append(path)
    PASSED.mkdir(parents=True, exist_ok=True)
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        runs = [
            pool.submit(check, flags, group)
            for flags, paths in by_flags.items()
            for group in make_groups(paths)
        ]
    failures = [run.result() for run in runs].count(False)
    print(f"clang-tidy: {len(runs)} units checked, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
