"""Solve the whole network by watching only the junctions that could be hotspots."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.progress import Progress
from ..routing.interface import Watchable
from .active_set import TOLERANCE, ActiveSet, Gauge, Goal, Target
from .congestion import Solver, State

_ROUGH_TOLERANCE = 0.03  # Enough to tell which junctions to watch.
_SWEEP_TOLERANCE = 1e-7
_NEAR_CAPACITY = -0.12  # As log(inflow ÷ capacity).


class ActiveSetSolver(Solver):
    """Queues only remove traffic, so a junction that copes in free flow always copes."""

    def __init__(self, capacity: FloatArray, scaled: Watchable, fixed: Watchable) -> None:
        super().__init__(capacity, scaled, fixed)
        self._parts = scaled, fixed
        self._watched: ActiveSet | None = None

    def loads_up_to(
        self, scale: float, progress: Progress
    ) -> Callable[[float, Progress], FloatArray]:
        """Solve on the watched junctions alone, starting from the nearest scale solved so far."""
        junctions, watched = self.watch_at(scale, progress)
        solved = {0.0: np.zeros(len(watched.capacity))}

        def load_at(own: float, part: Progress) -> FloatArray:
            gauge = Gauge(part)
            start = solved[min(solved, key=lambda other: abs(other - own))]
            solved[own] = watched.solve(own, start, _SWEEP_TOLERANCE, gauge)[1]
            load = np.zeros(len(self.capacity))
            load[junctions] = np.exp(watched.overload(own, solved[own], gauge)[1])
            return load

        return load_at

    def watch_at(self, scale: float, progress: Progress) -> tuple[IntArray, ActiveSet]:
        """Give at least the junctions that could saturate at a scale, and their watch."""
        watched = self._watch(max(self._candidates(scale), 1), progress)
        return self._soonest[: len(watched.capacity)], watched

    def _congested(self, goal: Goal, progress: Progress) -> State:
        # A few hundred more cost little, and serve the next levels that the user tries.
        spare = min(600, 1 + len(self.capacity) // 12)
        count = max(self._candidates(self._generous_scale(goal)), spare)
        watching, gauge = progress.part(0.0, 0.35), Gauge(progress.part(0.35, 0.75))
        log_pass = np.zeros(0)
        while True:
            watched = self._watch(count, watching)
            count = len(watched.capacity)
            start = np.pad(log_pass, (0, count - len(log_pass)))
            scale, log_pass = watched.solve(goal, start, _ROUGH_TOLERANCE, gauge)
            if self._candidates(scale) <= count:
                scale, log_pass = _refine(watched, goal, log_pass, gauge)
            if self._candidates(scale) <= count:
                passing = np.ones(len(self.capacity))
                passing[self._soonest[:count]] = np.exp(log_pass)
                return self.confirm(goal, scale, passing, progress.part(0.75, 1.0))
            count = min(self._candidates(1.1 * scale), 4 * count + 100)

    def _generous_scale(self, goal: Goal) -> float:
        """Guess a scale a little above the goal's, by a rule that suffices in most networks."""
        if not isinstance(goal, Target):
            return goal
        free = self.scaled.free_flow
        without_queues = goal.scale(self.capacity - self.fixed.free_flow.inflow, free.inflow)
        stuck = goal.per_scale / free.starting.sum()
        return (1 + min(3 * stuck, 0.3)) * without_queues / (1 - stuck)

    def _watch(self, count: int, progress: Progress) -> ActiveSet:
        """Watch at least the `count` junctions that saturate soonest."""
        junctions: IntArray = self._soonest[:count]
        if self._watched is None or len(self._watched.capacity) < len(junctions):
            self._watched = None  # Frees its memory first.
            report = partial(progress, step="Finding the junctions that could saturate")
            inflows = (part.watch(junctions, report) for part in self._parts)
            self._watched = ActiveSet(self.capacity[junctions], *inflows)
        return self._watched


def _refine(
    watched: ActiveSet, goal: Goal, log_pass: FloatArray, gauge: Gauge
) -> tuple[float, FloatArray]:
    """Take a rough solution to the tolerance, on only the junctions that are near capacity."""
    load = watched.overload(goal, log_pass, gauge)[1]
    near = np.zeros(len(load), dtype=bool)
    while True:
        near |= load >= min(_NEAR_CAPACITY, load.max())
        if near.mean() > 0.5:
            return watched.solve(goal, log_pass, TOLERANCE, gauge)
        fewer = watched.only(np.flatnonzero(near), gauge)
        scale, found = fewer.solve(goal, log_pass[near], TOLERANCE, gauge)
        log_pass = np.zeros(len(near))
        log_pass[near] = found
        load = watched.overload(scale, log_pass, gauge)[1]
        if (load[~near] <= 0).all():
            return scale, log_pass
