"""The executor that --workers or --scheduler asks for."""

from __future__ import annotations

import asyncio
import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.pool import ThreadPool
from typing import Any

from ..base.messages import InputError, note
from ..base.packages import require
from ..base.version import VERSION

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 10  # How long a cluster may be without workers.
_WATCH_SECONDS = 1
_MOST_WORKERS = 61  # Windows allows no more.
_TIMEOUTS = (TimeoutError, asyncio.TimeoutError)  # Dask's is another class before Python 3.11.


@contextmanager
def executor_for(workers: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    """Start or reach the workers, and let them go at the end."""
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor
    elif workers is not None:
        with _processes(workers) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    if not 1 <= count <= _MOST_WORKERS:
        raise InputError(
            "--workers is {count}, which is out of range.",
            cure="Enter a number from 1 to {most}, such as the number of cores.",
            count=count,
            most=_MOST_WORKERS,
        )
    earlier_children = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")  # A fork would copy the locks of our threads.
    with ProcessPoolExecutor(count, mp_context=context, initializer=_start_worker) as pool:
        try:
            yield pool
        except BaseException:  # Such as Ctrl+C: do not wait for the jobs under way.
            for process in set(multiprocessing.active_children()) - earlier_children:
                process.kill()
            _stop_awaiting_results(pool)
            raise


def _stop_awaiting_results(pool: Any) -> None:
    """If a worker died halfway through sending a result, the pool would wait for ever for the rest.

    It holds the sending end of that pipe open itself, and has no public way to close it.
    """
    with suppress(AttributeError):
        pool._result_queue._writer.close()  # noqa: SLF001


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The command ends its workers.
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    """End this worker if the command is killed outright, and so cannot."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    with _connect(address) as client:
        if _worker_versions(client) != {VERSION}:
            raise InputError(
                "The cluster at {address} has no workers, or not all have mcm {version}.",
                cure="Install that version on each machine, and there run “dask worker {address}”.",
                address=address,
                version=VERSION,
            )
        run_is_over = threading.Event()
        threading.Thread(target=_leave_if_deserted, args=(client, run_is_over), daemon=True).start()
        try:
            yield client.get_executor(pure=False)
        finally:
            run_is_over.set()


def _connect(address: str) -> Any:
    distributed = require("distributed")
    options = {"timeout": _CONNECT_SECONDS, "set_as_default": False}
    try:
        # Dask's own timeout does not cover a port that accepts the call and then says nothing.
        with ThreadPool(1) as thread:
            connecting = thread.apply_async(distributed.Client, [address], options)
            return connecting.get(2 * _CONNECT_SECONDS)
    except (OSError, ValueError, multiprocessing.TimeoutError, *_TIMEOUTS) as error:
        raise InputError(
            "The Dask scheduler at {address} cannot be reached ({reason}).",
            cure="Start it with “dask scheduler”, and give the address that it prints.",
            address=address,
            reason=str(error) or note("it does not answer"),
        ) from None


def _worker_versions(client: Any) -> set[str]:
    """Give the workers' versions of mcm: none if there is no worker, or if one lacks mcm."""
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        # A lambda is sent whole. A function of this module would have to be on the worker already.
        version_by_worker = client.run(lambda: importlib.import_module("mcm").__version__)
    except (OSError, ImportError, *_TIMEOUTS):
        return set()
    return set(version_by_worker.values())


def _leave_if_deserted(client: Any, run_is_over: threading.Event) -> None:
    """Dask would wait for ever for a new worker. Closing lets the run finish in this process."""
    with suppress(Exception):  # A lost scheduler shows in the jobs themselves.
        while not run_is_over.wait(_WATCH_SECONDS):
            try:
                client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            except _TIMEOUTS:
                client.close()
                return
