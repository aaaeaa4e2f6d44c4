"""Run independent jobs side by side, with progress and cancelling in the caller's thread."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Callable, TypeVar

T = TypeVar("T")
Report = Callable[..., None]  # Takes the share of a job that is done, or nothing. May raise.

_MOST_THREADS = 4  # Searches hold the interpreter lock, so more only wait for it.
POLL_SECONDS = 0.1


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
    done = [0.0] * len(jobs)
    stop = threading.Event()
    threaded = threads and len(jobs) > 1 and thread_count() > 1
    due = time.monotonic() + POLL_SECONDS

    def run(index: int) -> T:
        def report(share: float = 0.0) -> None:
            nonlocal due
            done[index] = max(done[index], share)
            if stop.is_set():
                raise _Stopped
            if not threaded and (share == 1 or time.monotonic() > due):
                due = time.monotonic() + POLL_SECONDS
                progress(sum(done) / len(jobs))

        report()
        result = jobs[index](report)
        report(1.0)
        return result

    if not threaded:
        return [run(index) for index in range(len(jobs))]
    with ThreadPoolExecutor(thread_count()) as pool:
        futures = [pool.submit(run, index) for index in range(len(jobs))]
        try:
            while True:
                finished, waiting = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                progress(sum(done) / len(jobs))
                if not waiting:
                    return [future.result() for future in futures]
        finally:
            stop.set()
