"""What every solver shares: the onset, free flow, and the check of a result."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray
from ..base.progress import Progress
from ..routing.interface import Flows, Routing
from .active_set import Goal, Target, not_converged

_LARGEST_RESIDUAL = 1e-8
_LARGEST_MISS = 1e-6  # Of a target, as a share of the trips.


@dataclass(frozen=True)
class State:
    """A converged solution."""

    scale: float
    flows: Flows
    residual: float
    passing: FloatArray  # The share of its inflow that each junction serves.


def residual_of(passing: FloatArray, flows: Flows, capacity: FloatArray) -> float:
    """Give the largest imbalance of a junction, as a share of its capacity."""
    served = np.minimum(flows.inflow, capacity)
    return float((np.abs(passing * flows.inflow - served) / capacity).max())


def confirmed(scale: float, flows: Flows, passing: FloatArray, capacity: FloatArray) -> State:
    """Make a state, or refuse flows that are not at the fixed point."""
    residual = residual_of(passing, flows, capacity)
    if not residual <= _LARGEST_RESIDUAL:  # NaN too.
        raise not_converged(residual)
    return State(scale, flows, residual, passing)


class Solver(ABC):
    """Solves for any scale of one part of the demand, beside a part that stays fixed."""

    def __init__(self, capacity: FloatArray, scaled: Routing, fixed: Routing) -> None:
        self.capacity = capacity
        self.scaled = scaled
        self.fixed = fixed
        room = capacity - fixed.free_flow.inflow
        with np.errstate(divide="ignore", invalid="ignore"):
            # The scale at which each junction would saturate if there were no queues.
            self._saturation_scale = np.where(room > 0, room / scaled.free_flow.inflow, -1.0)
        self._soonest_first = np.argsort(self._saturation_scale, kind="stable")
        self.first_to_saturate = int(self._soonest_first[0])
        self.onset = max(float(self._saturation_scale[self.first_to_saturate]), 0.0)

    def solve(self, goal: Goal, progress: Progress) -> State:
        """Solve with the demand at a scale, or at the scale that meets a target."""
        if goal == Target(0.0, 0.0):
            goal = self.onset
        if not isinstance(goal, Target) and not self._candidate_count(goal):
            flows = self.fixed.free_flow.plus(self.scaled.free_flow, goal)
            return State(goal, flows, 0.0, np.ones(len(self.capacity)))
        return self._congested(goal, progress)

    def saturations_up_to(
        self, highest_scale: float, progress: Progress
    ) -> Callable[[float, Progress], FloatArray]:
        """Give a function from any scale up to this one to each junction's inflow ÷ capacity.

        It is quicker than `solve` where it can be, and exact only for junctions that may saturate.
        """

        def saturation_at(scale: float, progress: Progress) -> FloatArray:
            return self.solve(scale, progress).flows.inflow / self.capacity

        return saturation_at

    @abstractmethod
    def _congested(self, goal: Goal, progress: Progress) -> State:
        """Solve when there are queues."""

    def _candidate_count(self, scale: float) -> int:
        """Count the junctions that would be saturated at a scale, if nobody were stuck."""
        return int((self._saturation_scale < scale).sum())

    def confirm(self, goal: Goal, scale: float, passing: FloatArray, progress: Progress) -> State:
        """Load the whole network, and check the balance of every junction."""
        report = partial(progress, step="Loading the whole network")
        scaled = self.scaled.load(passing, report)
        flows = self.fixed.load(passing, report).plus(scaled, scale)
        state = confirmed(scale, flows, passing, self.capacity)
        if isinstance(goal, Target):
            growth = np.maximum(flows.inflow - self.capacity, 0).sum()
            miss = abs(growth - goal.fixed - goal.per_scale * scale)
            trips = flows.starting.sum()
            if not miss <= _LARGEST_MISS * trips:
                raise not_converged(miss / trips)
        return state
