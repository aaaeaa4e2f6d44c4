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
_MOST_SPARE = 600  # Junctions.


class ActiveSetSolver(Solver):
    """Queues only remove traffic, so a junction that copes in free flow always copes."""

    scaled: Watchable
    fixed: Watchable

    def __init__(self, capacity: FloatArray, scaled: Watchable, fixed: Watchable) -> None:
        super().__init__(capacity, scaled, fixed)
        self._watched: ActiveSet | None = None

    def saturations_up_to(
        self, highest_scale: float, progress: Progress
    ) -> Callable[[float, Progress], FloatArray]:
        """Solve on the watched junctions alone, starting from the nearest scale solved so far."""
        junctions, watched = self.watch_at(highest_scale, progress)
        log_pass_at = {0.0: np.zeros(len(junctions))}

        def saturation_at(scale: float, progress: Progress) -> FloatArray:
            gauge = Gauge(progress)
            nearest = min(log_pass_at, key=lambda solved_scale: abs(solved_scale - scale))
            _, log_pass = watched.solve(scale, log_pass_at[nearest], _SWEEP_TOLERANCE, gauge)
            log_pass_at[scale] = log_pass
            saturation = np.zeros(len(self.capacity))
            saturation[junctions] = np.exp(watched.overload(scale, log_pass, gauge))
            return saturation

        return saturation_at

    def watch_at(self, scale: float, progress: Progress) -> tuple[IntArray, ActiveSet]:
        """Give at least the junctions that could saturate at a scale, and their watch."""
        watched = self._watch(max(self._candidate_count(scale), 1), progress)
        return self._soonest_first[: len(watched.capacity)], watched

    def _congested(self, goal: Goal, progress: Progress) -> State:
        # A few hundred more cost little, and serve the next levels that the user tries.
        spare = min(_MOST_SPARE, 1 + len(self.capacity) // 12)
        count = max(self._candidate_count(self._generous_scale(goal)), spare)
        gauge = Gauge(progress.part(0.35, 0.75))
        watch_progress = progress.part(0.0, 0.35)
        log_pass = np.zeros(0)
        while True:
            watched = self._watch(count, watch_progress)
            count = len(watched.capacity)
            start = np.pad(log_pass, (0, count - len(log_pass)))
            scale, log_pass = watched.solve(goal, start, _ROUGH_TOLERANCE, gauge)
            if self._candidate_count(scale) <= count:
                scale, log_pass = _refine(watched, goal, log_pass, gauge)
            if self._candidate_count(scale) <= count:  # Refining may have raised the scale.
                break
            count = min(self._candidate_count(1.1 * scale), 4 * count + 100)

        passing = np.ones(len(self.capacity))
        passing[self._soonest_first[:count]] = np.exp(log_pass)
        return self.confirm(goal, scale, passing, progress.part(0.75, 1.0))

    def _generous_scale(self, goal: Goal) -> float:
        """Guess a scale a little above the goal's, by a rule that suffices in most networks."""
        if not isinstance(goal, Target):
            return goal
        free_flow = self.scaled.free_flow
        room = self.capacity - self.fixed.free_flow.inflow
        scale_without_queues = goal.scale(room, free_flow.inflow)
        share_stuck = goal.per_scale / free_flow.starting.sum()
        margin = 1 + min(3 * share_stuck, 0.3)
        return float(margin * scale_without_queues / (1 - share_stuck))

    def _watch(self, count: int, progress: Progress) -> ActiveSet:
        """Watch at least the `count` junctions that saturate soonest."""
        junctions: IntArray = self._soonest_first[:count]
        if self._watched is None or len(self._watched.capacity) < len(junctions):
            self._watched = None  # Frees its memory first.
            report = partial(progress, step="Finding the junctions that could saturate")
            scaled = self.scaled.watch(junctions, report)
            fixed = self.fixed.watch(junctions, report)
            self._watched = ActiveSet(self.capacity[junctions], scaled, fixed)
        return self._watched


def _refine(
    watched: ActiveSet, goal: Goal, log_pass: FloatArray, gauge: Gauge
) -> tuple[float, FloatArray]:
    """Take a rough solution to the tolerance, on only the junctions that are near capacity."""
    overload = watched.overload(goal, log_pass, gauge)
    is_near = np.zeros(len(overload), dtype=bool)
    while True:
        is_near |= overload >= min(_NEAR_CAPACITY, overload.max())
        if is_near.mean() > 0.5:  # Too many for a smaller watch to pay.
            return watched.solve(goal, log_pass, TOLERANCE, gauge)
        near = watched.only(np.flatnonzero(is_near), gauge)
        scale, near_log_pass = near.solve(goal, log_pass[is_near], TOLERANCE, gauge)
        log_pass = np.zeros(len(is_near))
        log_pass[is_near] = near_log_pass
        overload = watched.overload(scale, log_pass, gauge)
        if (overload[~is_near] <= 0).all():
            return scale, log_pass
