"""The executor that --workers or --scheduler asks for."""

from __future__ import annotations

import importlib
import multiprocessing
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from ..base.messages import InputError
from ..base.packages import require
from ..base.version import VERSION

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 1
_MOST_WORKERS = 61  # Windows allows no more.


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
    ignore_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)  # We end the workers.
    with ProcessPoolExecutor(count, mp_context=context, initializer=ignore_ctrl_c) as pool:
        try:
            yield pool
        except BaseException:  # Such as Ctrl+C: do not wait for the jobs under way.
            for process in set(multiprocessing.active_children()) - earlier_children:
                process.terminate()
            raise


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
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            "The Dask scheduler at {address} cannot be reached ({reason}).",
            cure="Start it with “dask scheduler”, and give the address that it prints.",
            address=address,
            reason=str(error),
        ) from None


def _worker_versions(client: Any) -> set[str]:
    """Give the workers' versions of mcm: none if there is no worker, or if one lacks mcm."""
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        # A lambda is sent whole. A function of this module would have to be on the worker already.
        version_by_worker = client.run(lambda: importlib.import_module("mcm").__version__)
    except (TimeoutError, ImportError):
        return set()
    return set(version_by_worker.values())


def _leave_if_deserted(client: Any, run_is_over: threading.Event) -> None:
    """Dask would wait for ever for a new worker. Closing lets the run finish in this process."""
    with suppress(Exception):  # A lost scheduler shows in the jobs themselves.
        while not run_is_over.wait(_WATCH_SECONDS):
            try:
                client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            except TimeoutError:
                client.close()
                return
