"""Runs on a Dask cluster. Each task carries its instance, so the workers need no shared disk."""

import warnings
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

from .runs import Failure, Job, Result, Run, execute

CONNECT_SECONDS = 10
# How often to look for workers that have joined.
POLL_SECONDS = 2


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Result | Failure, None, None]:
    """Each job's end, as it comes. Dask starts the runs of a lost worker afresh on another."""
    try:
        import distributed
    except ImportError:
        raise ValueError('a scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        _check_workers(client.nthreads())
        waiting = deque(jobs)
        running: dict[Any, Run] = {}
        while waiting or running:
            # A short queue keeps every worker busy without piling up instances on the scheduler.
            for _ in range(min(len(waiting), 2 * _threads(client, address) - len(running))):
                job = waiting.popleft()
                running[client.submit(execute, *job, pure=False)] = job[0]
            with suppress(distributed.TimeoutError, distributed.CancelledError):
                distributed.wait(list(running), POLL_SECONDS, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                yield _end(future, running.pop(future))


def _check_workers(threads: dict[str, int]) -> None:
    if not threads:
        warnings.warn("the scheduler has no workers yet: waiting for some", stacklevel=2)
    elif max(threads.values()) > 1:
        warnings.warn("runs in one process slow each other: start workers with --nthreads 1", stacklevel=2)


def _threads(client: Any, address: str) -> int:
    if client.status == "running":
        with suppress(OSError):
            return max(1, sum(client.nthreads().values()))
    raise ConnectionError(f"lost the Dask scheduler at {address}: the finished runs are saved")


def _end(future: Any, run: Run) -> Result | Failure:
    try:
        return future.result()
    except Exception as error:  # such as a run that killed one worker after another
        return Failure(run, f"{type(error).__name__}: {error}")
