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


@dataclass(frozen=True)
class State:
    """A converged solution."""

    scale: float
    flows: Flows
    residual: float
    passing: FloatArray


class Solver(ABC):
    """Solves for any scale of one part of the demand, beside a part that stays fixed."""

    def __init__(self, capacity: FloatArray, scaled: Routing, fixed: Routing) -> None:
        self.capacity = capacity
        self.scaled = scaled
        self.fixed = fixed
        room = capacity - fixed.free_flow.inflow
        with np.errstate(divide="ignore", invalid="ignore"):
            # The scale at which each junction would saturate if there were no queues.
            self._saturates = np.where(room > 0, room / scaled.free_flow.inflow, -1.0)
        self._soonest = np.argsort(self._saturates, kind="stable")
        self.first_to_saturate = int(self._soonest[0])
        self.onset = max(float(self._saturates[self.first_to_saturate]), 0.0)

    def solve(self, goal: Goal, progress: Progress) -> State:
        """Solve with the demand at a scale, or at the scale that meets a target."""
        if goal == Target(0.0, 0.0):
            goal = self.onset
        if not isinstance(goal, Target) and not self._candidates(goal):
            flows = self.fixed.free_flow.plus(self.scaled.free_flow, goal)
            return State(goal, flows, 0.0, np.ones(len(self.capacity)))
        return self._congested(goal, progress)

    def loads_up_to(
        self, scale: float, progress: Progress
    ) -> Callable[[float, Progress], FloatArray]:
        """Give a function from any scale up to this one to each junction's inflow ÷ capacity.

        It is quicker than `solve` where it can be, and exact only for junctions that may saturate.
        """
        return lambda own, part: self.solve(own, part).flows.inflow / self.capacity

    @abstractmethod
    def _congested(self, goal: Goal, progress: Progress) -> State:
        """Solve when there are queues."""

    def _candidates(self, scale: float) -> int:
        return int((self._saturates < scale).sum())

    def _residual(self, passing: FloatArray, flows: Flows) -> float:
        served = np.minimum(flows.inflow, self.capacity)
        return float((np.abs(passing * flows.inflow - served) / self.capacity).max())

    def confirm(self, goal: Goal, scale: float, passing: FloatArray, progress: Progress) -> State:
        """Load the whole network, and check the balance of every junction."""
        report = partial(progress, step="Loading the whole network")
        scaled = self.scaled.load(passing, report)
        flows = self.fixed.load(passing, report).plus(scaled, scale)
        served = np.minimum(flows.inflow, self.capacity)
        residual = self._residual(passing, flows)
        if not residual <= _LARGEST_RESIDUAL:
            raise not_converged(residual)
        if isinstance(goal, Target):
            miss = (flows.inflow - served).sum() - goal.fixed - goal.per_scale * scale
            if not abs(miss) <= 1e-6 * flows.starting.sum():
                raise not_converged(abs(miss) / flows.starting.sum())
        return State(scale, flows, residual, passing)
