"""Solve the whole network by watching only the junctions that could be hotspots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import FloatArray, IntArray
from ..progress import Progress
from ..routing.interface import Flows, Routing
from .watched import TOLERANCE, Gauge, Goal, Target, Watched, not_converged

_ROUGH_TOLERANCE = 0.03  # Enough to tell which junctions to watch.
_NEAR_CAPACITY = -0.12  # As log(inflow ÷ capacity).
_LARGEST_RESIDUAL = 1e-8


@dataclass(frozen=True)
class State:
    """A converged solution."""

    scale: float
    flows: Flows
    residual: float


class Solver:
    """Solves for any scale of one part of the demand, beside a part that stays fixed.

    Queues only remove traffic, so a junction that copes in free flow always copes.
    """

    def __init__(self, capacity: FloatArray, scaled: Routing, fixed: Routing) -> None:
        self.capacity = capacity
        self.scaled = scaled
        self.fixed = fixed
        room = capacity - fixed.free_flow.inflow
        with np.errstate(divide="ignore", invalid="ignore"):
            # The scale at which each junction would saturate if there were no queues.
            self._saturates = np.where(room > 0, room / scaled.free_flow.inflow, 0.0)
        self._soonest = np.argsort(self._saturates, kind="stable")
        self._watched: Watched | None = None
        self.first_to_saturate = int(self._soonest[0])
        self.onset = float(self._saturates[self.first_to_saturate])

    def solve(self, goal: Goal, progress: Progress) -> State:
        """Solve with the demand at a scale, or at the scale that meets a target."""
        if goal == Target(0.0, 0.0):
            goal = self.onset
        if not isinstance(goal, Target) and not self._candidates(goal):
            return State(goal, _add(self.fixed.free_flow, self.scaled.free_flow, goal), 0.0)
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
                return self._confirm(goal, scale, log_pass, progress.part(0.75, 1.0))
            count = min(self._candidates(1.1 * scale), 4 * count + 100)

    def _generous_scale(self, goal: Goal) -> float:
        """Guess a scale a little above the goal's, by a rule that suffices in most networks."""
        if not isinstance(goal, Target):
            return goal
        free = self.scaled.free_flow
        without_queues = goal.scale(self.capacity - self.fixed.free_flow.inflow, free.inflow)
        stuck = goal.per_scale / free.starting.sum()
        return (1 + min(3 * stuck, 0.3)) * without_queues / (1 - stuck)

    def _candidates(self, scale: float) -> int:
        return int((self._saturates < scale).sum())

    def _watch(self, count: int, progress: Progress) -> Watched:
        """Watch at least the `count` junctions that saturate soonest."""
        junctions: IntArray = self._soonest[:count]
        if self._watched is None or len(self._watched.capacity) < len(junctions):
            self._watched = None  # Frees its memory first.
            report = partial(progress, step="Finding the junctions that could saturate")
            inflows = (part.watch(junctions, report) for part in (self.scaled, self.fixed))
            self._watched = Watched(self.capacity[junctions], *inflows)
        return self._watched

    def _confirm(self, goal: Goal, scale: float, log_pass: FloatArray, progress: Progress) -> State:
        """Load the whole network, and check the balance of every junction."""
        passing = np.ones(len(self.capacity))
        passing[self._soonest[: len(log_pass)]] = np.exp(log_pass)
        report = partial(progress, step="Loading the whole network")
        scaled = self.scaled.load(passing, report)
        flows = _add(self.fixed.load(passing, report), scaled, scale)
        served = np.minimum(flows.inflow, self.capacity)
        residual = float((np.abs(passing * flows.inflow - served) / self.capacity).max())
        if not residual <= _LARGEST_RESIDUAL:
            raise not_converged(residual)
        if isinstance(goal, Target):
            miss = (flows.inflow - served).sum() - goal.fixed - goal.per_scale * scale
            if not abs(miss) <= 1e-6 * flows.starting.sum():
                raise not_converged(abs(miss) / flows.starting.sum())
        return State(scale, flows, residual)


def _refine(
    watched: Watched, goal: Goal, log_pass: FloatArray, gauge: Gauge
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


def _add(fixed: Flows, scaled: Flows, scale: float) -> Flows:
    pairs = zip(vars(fixed).values(), vars(scaled).values())
    return Flows(*(one + scale * other for one, other in pairs))
