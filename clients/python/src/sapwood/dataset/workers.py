"""Where samples are made: in threads of this process, or on Dask."""

import contextlib
import logging
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from dataclasses import dataclass
from typing import Any

from sapwood import errors
from sapwood.dataset import servers as tasks
from sapwood.dataset.recipe import Recipe
from sapwood.dataset.sample import Sample


@dataclass(frozen=True)
class Workers:
    executor: Executor
    # How many tasks can run at once, at present.
    capacity: Callable[[], int]

    def make(
        self, servers: tasks.Servers, recipe: Recipe, indices: Iterable[int]
    ) -> Iterator[Sample]:
        """In the order in which they finish. Only a few are in hand at a time."""
        waiting = iter(indices)
        running: set[Future[Sample]] = set()
        while True:
            room = 2 * max(self.capacity(), 1) - len(running)
            for _, index in zip(range(room), waiting):
                running.add(self.executor.submit(tasks.sample, servers, recipe, index))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            while done:
                yield done.pop().result()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def in_threads(servers: tasks.Servers) -> Iterator[Workers]:
    """Several samples at once keep a server busy while Python writes another's labels."""
    count = 3 * len(servers.addresses) or min(cores() + 1, 8)
    executor = ThreadPoolExecutor(count)
    try:
        yield Workers(executor, lambda: count)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        tasks.release(servers)
        executor.shutdown()


def _ignore_interrupts() -> None:
    """Ctrl-C reaches local workers too, but it is for the command to stop them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextlib.contextmanager
def on_dask(servers: tasks.Servers, scheduler: str | None, local_workers: int) -> Iterator[Workers]:
    """Dask runs a lost worker's tasks again. Samples come back here, so workers share no disk."""
    try:
        import distributed
    except ImportError:
        raise errors.FailedPrecondition('Dask is missing; install "sapwood[dask]"') from None
    with contextlib.ExitStack() as stack:
        cluster: Any = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=local_workers,
                threads_per_worker=2,
                host="127.0.0.1",
                dashboard_address=None,
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(
                distributed.Client(cluster, set_as_default=False, timeout=15)
            )
        except (OSError, ValueError) as error:
            raise errors.Unavailable(f"no Dask scheduler answers at {scheduler}: {error}") from None
        try:
            if not scheduler:
                client.run(_ignore_interrupts, on_error="ignore")
            yield Workers(client.get_executor(pure=False), lambda: sum(client.nthreads().values()))
        except distributed.KilledWorker as error:
            raise errors.Unavailable(f"workers kept dying on one sample: {error}") from None
        except CancelledError:
            raise errors.Unavailable("the Dask scheduler was lost") from None
        finally:
            with contextlib.suppress(OSError):
                client.run(tasks.release, servers, on_error="ignore")
