"""Solve the whole network by watching only the junctions that could be hotspots."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import FloatArray, IntArray
from ..progress import Progress
from ..routing.interface import Flows, Routing
from .watched import Report, Target, Watched, not_converged

_TOLERANCE = 1e-10
_ROUGH_TOLERANCE = 0.03  # Enough to tell which junctions to watch.
_LARGEST_RESIDUAL = 1e-8
_STEP = "Solving for the queues"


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

    def at_scale(self, scale: float, progress: Progress) -> State:
        """Solve with the demand at a scale."""
        count = self._candidates(scale)
        if not count:
            return State(scale, _add(self.fixed.free_flow, self.scaled.free_flow, scale), 0.0)
        watched = self._watch(count, progress.part(0.0, 0.3))
        start = np.zeros(len(watched.capacity))
        log_pass = watched.solve(scale, start, _TOLERANCE, _by_error(progress.part(0.3, 0.7)))
        return self._confirm(scale, log_pass, progress.part(0.7, 1.0))

    def at_target(self, target: Target, progress: Progress) -> State:
        """Solve with the demand that gives a total queue growth."""
        if not target.fixed and not target.per_scale:
            return self.at_scale(self.onset, progress)
        stuck = target.per_scale / self.scaled.free_flow.starting.sum()
        # A first guess, which suffices in most cities.
        count = 200 + int(len(self.capacity) * (0.01 + 0.5 * stuck**2))
        report = _by_error(progress.part(0.3, 0.7))
        log_pass = np.zeros(0)
        tolerance = _ROUGH_TOLERANCE
        while True:
            watched = self._watch(count, progress.part(0.0, 0.3))
            count = len(watched.capacity)
            start = np.pad(log_pass, (0, count - len(log_pass)))
            scale, log_pass = watched.calibrate(target, self.onset, start, tolerance, report)
            if self._candidates(scale) > count:
                count = min(self._candidates(1.1 * scale), 4 * count)
            elif tolerance == _TOLERANCE:
                return self._confirm(scale, log_pass, progress.part(0.7, 1.0))
            else:
                tolerance = _TOLERANCE

    def _candidates(self, scale: float) -> int:
        return int((self._saturates < scale).sum())

    def _watch(self, count: int, progress: Progress) -> Watched:
        """Watch at least the `count` junctions that saturate soonest."""
        junctions: IntArray = self._soonest[:count]
        if self._watched is None or len(self._watched.capacity) < len(junctions):
            self._watched = None  # Frees its memory first.
            report = partial(progress, step=_STEP)
            inflows = (part.watch(junctions, report) for part in (self.scaled, self.fixed))
            self._watched = Watched(self.capacity[junctions], *inflows)
        return self._watched

    def _confirm(self, scale: float, log_pass: FloatArray, progress: Progress) -> State:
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
        return State(scale, flows, residual)


def _add(fixed: Flows, scaled: Flows, scale: float) -> Flows:
    pairs = zip(vars(fixed).values(), vars(scaled).values())
    return Flows(*(one + scale * other for one, other in pairs))


def _by_error(progress: Progress) -> Report:
    """Show progress as the digits of the tolerance that the error has reached."""

    def report(error: float) -> None:
        progress(math.log(min(max(error, _TOLERANCE), 1.0)) / math.log(_TOLERANCE), _STEP)

    return report
