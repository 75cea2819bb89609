"""The command sapwood-dataset."""

import argparse
import datetime
import os
import signal
import sys
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from sapwood import errors
from sapwood.dataset import servers, workers
from sapwood.dataset.folder import Folder
from sapwood.dataset.recipe import MOST_SAMPLES, Recipe
from sapwood.dataset.sheet import write_sheet
from sapwood.dataset.tables import write_tables

PROGRAM = "sapwood-dataset"


def _say(text: str) -> None:
    print(f"{PROGRAM}: {text}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say(f"{message}; see --help")
        sys.exit(2)


def _whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return read


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Makes a labelled dataset from a recipe. Run it again to resume or to extend.",
    )
    add = parser.add_argument
    add("recipe", metavar="RECIPE.json", type=Path)
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the dataset's folder")
    amount = parser.add_mutually_exclusive_group().add_argument
    amount(
        "--count", metavar="N", type=_whole(1, MOST_SAMPLES), help="instead of the recipe's count"
    )
    amount(
        "--only",
        metavar="N",
        type=_whole(0, MOST_SAMPLES - 1),
        action="append",
        help="make just this sample, counted from 0; repeatable",
    )
    add(
        "--server",
        metavar="HOST:PORT",
        action="append",
        help="repeatable; by default SAPWOOD_SERVER, or else a private server for each worker",
    )
    add("--tls", action="store_true", default=None, help="speak TLS to the servers")
    add("--ca-file", metavar="FILE", help="trust this authority; by default SAPWOOD_CA_FILE")
    dask = parser.add_mutually_exclusive_group().add_argument
    dask("--workers", metavar="N", type=_whole(1, 256), help="start a local Dask cluster")
    dask("--scheduler", metavar="ADDRESS", help="use a running Dask cluster")
    add("--threads", metavar="N", type=_whole(1, 1024), help="of each private server")
    add(
        "--timeout",
        metavar="SECONDS",
        type=_whole(1, 10**6),
        default=600,
        help="after this, a sample goes to another server (default: 600)",
    )
    add("-q", "--quiet", action="store_true", help="show no progress")
    return parser


class _Progress:
    """One line that changes on a terminal; elsewhere a new line every ten seconds."""

    def __init__(self, done: int, total: int, quiet: bool) -> None:
        self._first, self._done, self._total, self._quiet = done, done, total, quiet
        self._start = self._shown = time.monotonic()
        self._terminal = sys.stderr.isatty()

    def advance(self) -> None:
        self._done += 1
        now = time.monotonic()
        if self._quiet or not (self._terminal or now > self._shown + 10):
            return
        self._shown = now
        rate = (self._done - self._first) / (now - self._start)
        left = datetime.timedelta(seconds=round((self._total - self._done) / rate))
        line = f"{self._done:,} of {self._total:,} samples, {rate:.1f} a second, {left} to go"
        print(
            f"{line}\033[K" if self._terminal else line,
            end="\r" if self._terminal else "\n",
            file=sys.stderr,
            flush=True,
        )

    def clear(self) -> None:
        if self._terminal and not self._quiet:
            print("\033[K", end="", file=sys.stderr, flush=True)


def _servers(options: argparse.Namespace) -> servers.Servers:
    named = options.server or [os.environ.get("SAPWOOD_SERVER", "")]
    addresses = [address.strip() for each in named for address in each.split(",")]
    share = max(workers.cores() // options.workers, 1) if options.workers else None
    return servers.Servers(
        run=uuid.uuid4().hex,
        addresses=tuple(filter(None, addresses)),
        tls=options.tls,
        ca_file=options.ca_file,
        threads=options.threads or share,
        timeout=options.timeout,
    )


def _fill(
    folder: Folder, indices: Sequence[int], crew: workers.Workers, to: servers.Servers, quiet: bool
) -> int:
    """Returns how many samples were missing."""
    missing = [index for index in indices if not folder.has(index)]
    progress = _Progress(len(indices) - len(missing), len(indices), quiet)
    warned: set[str] = set()
    try:
        for sample in crew.make(to, folder.recipe, missing):
            folder.add(sample)
            for warning in sample.record["warnings"]:
                if warning not in warned and len(warned) < 20:
                    warned.add(warning)
                    progress.clear()
                    _say(f"warning: sample {sample.index}: {warning}")
            progress.advance()
    finally:
        progress.clear()
    return len(missing)


def _run(options: argparse.Namespace) -> None:
    recipe = Recipe.load(options.recipe)
    folder = Folder(options.output, recipe)
    indices = sorted(set(options.only)) if options.only else range(options.count or recipe.count)
    to = _servers(options)
    if options.workers or options.scheduler:
        place = workers.on_dask(to, options.scheduler, options.workers)
    else:
        place = workers.in_threads(to)
    with place as crew:
        if crew.capacity() == 0:
            _say("waiting for a Dask worker")
        crew.executor.submit(servers.check, to, recipe).result()
        with folder.claimed():
            made = _fill(folder, indices, crew, to, options.quiet)
            whole = sorted({*indices, *filter(folder.has, folder.indices().difference(indices))})
            counts = write_tables(folder, whole)
            write_sheet(folder, whole)
    classes = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    print(f"{len(whole):,} samples in {folder.path}, {made:,} of them new: {classes}")
    if empty := [name for name, count in counts.items() if count == 0]:
        _say(f"warning: no sample shows {', '.join(empty)}")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _run(options)
    except (errors.Error, OSError) as error:
        _say(str(error))
        return 1
    except KeyboardInterrupt:
        _say("interrupted; the same command resumes")
        return 130
    return 0
