"""Solve again and again with more capacity at a few junctions, on the watched ones alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import FloatArray
from ..progress import Progress
from ..result_tables import queue_growth
from .congestion import State
from .watched import TOLERANCE, Gauge
from .watching import WatchingSolver

_NEAR_CAPACITY = -0.25  # As log(inflow ÷ capacity).


class CapacityTrials:
    """More capacity never overloads a junction that copes in free flow, so the watch holds."""

    def __init__(self, solver: WatchingSolver, state: State, progress: Progress) -> None:
        self._scale, self._size = state.scale, len(solver.capacity)
        self._junctions, self._all = solver.watch_at(state.scale, progress)
        self._log_pass = np.log(state.passing[self._junctions])
        self._near = np.zeros(len(self._junctions), dtype=bool)
        self._few = self._all
        self._widen(self._all.overload(state.scale, self._log_pass, Gauge(progress))[1], progress)

    def queue_growth(self, capacity: FloatArray, progress: Progress) -> FloatArray:
        """Give every junction's Δq with these capacities, of which none is lower than today's."""
        gauge, own = Gauge(progress), capacity[self._junctions]
        while True:
            few = replace(self._few, capacity=own[self._near])
            log_pass = np.zeros(len(own))
            log_pass[self._near] = few.solve(
                self._scale, self._log_pass[self._near], TOLERANCE, gauge
            )[1]
            load = replace(self._all, capacity=own).overload(self._scale, log_pass, gauge)[1]
            if (load[~self._near] <= 0).all():
                inflow = np.zeros(self._size)
                inflow[self._junctions] = own * np.exp(load)
                return queue_growth(inflow, capacity)
            self._widen(load, progress)

    def _widen(self, load: FloatArray, progress: Progress) -> None:
        self._near |= load >= min(_NEAR_CAPACITY, load.max())
        self._few = self._all.only(np.flatnonzero(self._near), Gauge(progress))
