"""Run independent jobs side by side, with progress and cancelling in the caller's thread."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from typing import Callable, Protocol, TypeVar

T = TypeVar("T")

_MOST_THREADS = 4  # Searches hold the interpreter lock, so more only wait for it.
POLL_SECONDS = 0.1


class Report(Protocol):
    """How a job says that it is alive. With no argument, it serves as `check_cancelled`."""

    def __call__(self, share: float = 0.0, /) -> None:
        """Take the share of the job that is done. Raise if the job is to stop."""


class _Stopped(Exception):
    """Ends a job whose result nobody is waiting for."""


def thread_count() -> int:
    """Give the number of threads worth using."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def run_jobs(
    jobs: Sequence[Callable[[Report], T]],
    progress: Callable[[float], None],
    *,
    threads: bool,
) -> list[T]:
    """Give each job's result. Small jobs are quicker without threads."""
    if threads and len(jobs) > 1 and thread_count() > 1:
        return _run_side_by_side(jobs, progress)
    return _run_in_turn(jobs, progress)


def _run_in_turn(
    jobs: Sequence[Callable[[Report], T]], progress: Callable[[float], None]
) -> list[T]:
    """Pass on the progress as each job ends, and now and then in between."""
    shares_done = [0.0] * len(jobs)
    next_due = time.monotonic() + POLL_SECONDS

    def report(index: int, share: float = 0.0) -> None:
        nonlocal next_due
        shares_done[index] = max(shares_done[index], share)
        if share == 1 or time.monotonic() > next_due:
            next_due = time.monotonic() + POLL_SECONDS
            progress(sum(shares_done) / len(jobs))

    return [_run(job, partial(report, index)) for index, job in enumerate(jobs)]


def _run_side_by_side(
    jobs: Sequence[Callable[[Report], T]], progress: Callable[[float], None]
) -> list[T]:
    """Poll the threads for their progress. If a job or `progress` raises, stop them all."""
    shares_done = [0.0] * len(jobs)
    stop = threading.Event()

    def report(index: int, share: float = 0.0) -> None:
        shares_done[index] = max(shares_done[index], share)
        if stop.is_set():
            raise _Stopped

    with ThreadPoolExecutor(thread_count()) as pool:
        futures = [pool.submit(_run, job, partial(report, index)) for index, job in enumerate(jobs)]
        try:
            while True:
                finished, unfinished = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()  # Raises the job's error, if it had one.
                progress(sum(shares_done) / len(jobs))
                if not unfinished:
                    return [future.result() for future in futures]
        finally:
            stop.set()


def _run(job: Callable[[Report], T], report: Report) -> T:
    report()  # A job that has waited its turn may no longer be wanted.
    result = job(report)
    report(1.0)
    return result
