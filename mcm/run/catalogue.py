"""The list of jobs. The toolbox, the command and the reference page are made from it."""

from __future__ import annotations

import importlib
from typing import Any, Callable

from ..declarations.job import Job

# The folders of `jobs/`, in the order in which users see them.
_FOLDERS = (
    "hotspots",
    "check",
    "scenario",
    "compare",
    "upgrades",
    "catchment",
    "spillback",
    "sweep",
    "periods",
    "cordon",
    "fit",
    "validate",
    "simulate",
    "export",
)


def _module(folder: str, name: str) -> Any:
    return importlib.import_module(f"..jobs.{folder}.{name}", __package__)


JOBS: tuple[Job, ...] = tuple(_module(folder, "job").JOB for folder in _FOLDERS)


def study_of(job: Job) -> Callable[..., Any]:
    """Give a job's function `study`. It is imported only now, since it needs numpy."""
    folder = _FOLDERS[JOBS.index(job)]
    study: Callable[..., Any] = _module(folder, "study").study
    return study
