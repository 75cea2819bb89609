"""Runs clang-tidy on C++ files, skipping those that passed before with the same content.

A file's content includes the project headers that it reaches and the configuration.
"""

import concurrent.futures
import functools
import hashlib
import json
import os
import pathlib
import re
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent
CACHE = pathlib.Path(os.environ.get("XDG_CACHE_HOME", pathlib.Path.home() / ".cache"))
PASSED = CACHE / "sapwood-tidy"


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


def check(path: pathlib.Path) -> bool:
    stamp = PASSED / fingerprint(path)
    if stamp.exists():
        return True
    command = ["clang-tidy-19", "-p", str(ROOT / "build"), "--quiet", "--extra-arg=-w", str(path)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    commands = json.loads((ROOT / "build/compile_commands.json").read_text())
    compiled = {pathlib.Path(entry["file"]).resolve() for entry in commands}
    paths = [path for name in sys.argv[1:] if (path := pathlib.Path(name).resolve()) in compiled]
    PASSED.mkdir(parents=True, exist_ok=True)
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(check, paths)).count(False)
    print(f"clang-tidy: {len(paths)} files, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
