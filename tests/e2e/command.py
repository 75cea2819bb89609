"""Runs the `sapwood` command."""

import json
import subprocess
from typing import Any

from harness import BIN

SAPWOOD = str(BIN / "sapwood")


def run(*words: str, stdin: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run([SAPWOOD, *words], input=stdin, capture_output=True, text=True)


def report(*words: str, stdin: str = "") -> Any:
    """What the command prints with --json."""
    result = run(*words, "--json", stdin=stdin)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def failure(*words: str) -> str:
    """The one line with which the command fails."""
    result = run(*words)
    assert result.returncode in (1, 2) and result.stdout == ""
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr
