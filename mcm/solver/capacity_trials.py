"""Solve again and again with more capacity at a few junctions, on the watched ones alone."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..base.arrays import FloatArray
from ..base.progress import Progress
from .active_set import TOLERANCE, ActiveSet, Gauge
from .active_set_solver import ActiveSetSolver
from .congestion import State
from .fixed_point import broyden
from .service import queue_growth

_NEAR_CAPACITY = -0.1  # As log(inflow ÷ capacity).
_NUDGE = 1e-6
_MOST_SLOPES = 400  # Junctions. With more, a dense matrix of slopes costs more than it saves.


class CapacityTrials:
    """More capacity never overloads a junction that copes in free flow, so the watch holds."""

    def __init__(self, solver: ActiveSetSolver, state: State, progress: Progress) -> None:
        self._scale, self._size = state.scale, len(solver.capacity)
        self._junctions, self._all = solver.watch_at(state.scale, progress)
        self._log_pass = np.log(state.passing[self._junctions])
        self._near = np.zeros(len(self._junctions), dtype=bool)
        self._few = self._all
        self._slopes: FloatArray | None = None
        self._widen(self._all.overload(state.scale, self._log_pass, Gauge(progress))[1], progress)

    def queue_growth(self, capacity: FloatArray, progress: Progress) -> FloatArray:
        """Give every junction's Δq with these capacities, of which none is lower than today's."""
        gauge, own = Gauge(progress), capacity[self._junctions]
        while True:
            few = replace(self._few, capacity=own[self._near])
            log_pass = np.zeros(len(own))
            start = self._log_pass[self._near]
            if self._slopes is not None:
                start = broyden(partial(self._overload, few, gauge), start, self._slopes, TOLERANCE)
            log_pass[self._near] = few.solve(self._scale, start, TOLERANCE, gauge)[1]
            load = replace(self._all, capacity=own).overload(self._scale, log_pass, gauge)[1]
            if (load[~self._near] <= 0).all():
                inflow = np.zeros(self._size)
                inflow[self._junctions] = own * np.exp(load)
                return queue_growth(inflow, capacity)
            self._widen(load, progress)

    def _widen(self, load: FloatArray, progress: Progress) -> None:
        self._near |= load >= min(_NEAR_CAPACITY, load.max())
        self._few = self._all.only(np.flatnonzero(self._near), Gauge(progress))
        start, overload = (
            self._log_pass[self._near],
            partial(self._overload, self._few, Gauge(progress)),
        )
        self._slopes = None
        if len(start) <= _MOST_SLOPES:
            nudged = [overload(start - _NUDGE * own) for own in np.eye(len(start))]
            self._slopes = (overload(start) - np.array(nudged)).T / _NUDGE

    def _overload(self, watched: ActiveSet, gauge: Gauge, log_pass: FloatArray) -> FloatArray:
        return watched.overload(self._scale, log_pass, gauge)[1]
