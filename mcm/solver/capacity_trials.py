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
        self._scale = state.scale
        self._junctions, self._watched = solver.watch_at(state.scale, progress)
        self._todays_log_pass = np.log(state.passing[self._junctions])

        # A trial is solved on those of the watched junctions that are near capacity.
        self._is_near = np.zeros(len(self._junctions), dtype=bool)
        self._near = self._watched
        self._near_slopes: FloatArray | None = None
        gauge = Gauge(progress)
        self._widen(self._watched.overload(self._scale, self._todays_log_pass, gauge), gauge)

    def queue_growth(self, capacity: FloatArray, progress: Progress) -> FloatArray:
        """Give every junction's Δq with these capacities, of which none is lower than today's."""
        gauge = Gauge(progress)
        watched = replace(self._watched, capacity=capacity[self._junctions])
        while True:
            log_pass = np.zeros(len(self._junctions))
            log_pass[self._is_near] = self._solve_near(watched.capacity[self._is_near], gauge)
            overload = watched.overload(self._scale, log_pass, gauge)
            if (overload[~self._is_near] <= 0).all():
                break
            self._widen(overload, gauge)

        inflow = np.zeros(len(capacity))
        inflow[self._junctions] = watched.capacity * np.exp(overload)
        return queue_growth(inflow, capacity)

    def _solve_near(self, capacity: FloatArray, gauge: Gauge) -> FloatArray:
        near = replace(self._near, capacity=capacity)
        start = self._todays_log_pass[self._is_near]
        if self._near_slopes is not None:
            overload_at = partial(near.overload, self._scale, gauge=gauge)
            start = broyden(overload_at, start, self._near_slopes, TOLERANCE)
        _, log_pass = near.solve(self._scale, start, TOLERANCE, gauge)
        return log_pass

    def _widen(self, overload: FloatArray, gauge: Gauge) -> None:
        """Take in the junctions that have come near capacity."""
        self._is_near |= overload >= min(_NEAR_CAPACITY, overload.max())
        self._near = self._watched.only(np.flatnonzero(self._is_near), gauge)
        self._near_slopes = None
        if self._is_near.sum() <= _MOST_SLOPES:
            log_pass = self._todays_log_pass[self._is_near]
            self._near_slopes = _overload_slopes(self._near, self._scale, log_pass, gauge)


def _overload_slopes(
    active_set: ActiveSet, scale: float, log_pass: FloatArray, gauge: Gauge
) -> FloatArray:
    """Give how each junction's overload (a row) follows each one's log p (a column)."""
    nudges = _NUDGE * np.eye(len(log_pass))
    nudged = [active_set.overload(scale, log_pass - nudge, gauge) for nudge in nudges]
    changes: FloatArray = active_set.overload(scale, log_pass, gauge) - np.array(nudged)
    return changes.T / _NUDGE
