"""The fixed point for local search, where a loading is dear and nearly every junction is busy.

With the shares in which traffic leaves each junction frozen, the model is d = min(τ, g + R·d),
which is solved exactly. A loading then gives new shares.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.progress import Progress
from ..routing.interface import Flows, Routing
from ..routing.local import LocalSearch
from .active_set import Gauge, Goal, Target, not_converged
from .congestion import Solver, State, residual_of
from .fixed_point import TINY, accelerate

_RESIDUAL = 5e-9  # Long walks magnify errors in p, so it is the residual that ends the search.
_MOST_STEPS = 200
_ROUNDING_ERROR = 1e-12


class LocalSolver(Solver):
    """Solves by freezing the routing in turn."""

    def __init__(self, capacity: FloatArray, scaled: LocalSearch, fixed: Routing) -> None:
        super().__init__(capacity, scaled, fixed)
        self._graph = scaled.graph

    def _congested(self, goal: Goal, progress: Progress) -> State:
        gauge = Gauge(progress.part(0.0, 0.95))
        scale = (1.5 * self.onset or 1.0) if isinstance(goal, Target) else goal
        saturated = np.zeros(len(self.capacity), dtype=bool)

        def overload_at(log_pass: FloatArray) -> FloatArray:
            nonlocal scale, saturated
            passing = np.exp(log_pass)
            fixed = self.fixed.load(passing, lambda _: gauge())
            scaled = self.scaled.load(passing, lambda _: gauge())
            onward = self._onward(fixed.plus(scaled, scale), passing)
            frozen = _FrozenRouting(self.capacity, onward, fixed.starting, scaled.starting)
            scale, saturated, inflow = frozen.solve(goal, scale, saturated, gauge)
            if residual_of(passing, fixed.plus(scaled, scale), self.capacity) < _RESIDUAL:
                return -log_pass  # No error at all, which ends the iteration.
            return np.log(np.maximum(inflow / self.capacity, TINY))

        log_pass = accelerate(overload_at, np.zeros(len(self.capacity)), 1e-15, gauge)
        if log_pass is None:
            raise not_converged(gauge.error)
        return self.confirm(goal, scale, np.exp(log_pass), progress.part(0.95, 1.0))

    def _onward(self, flows: Flows, passing: FloatArray) -> FloatArray:
        graph = self._graph
        onward = np.zeros((graph.size, graph.size))
        served = np.maximum(passing * flows.inflow, TINY)
        np.add.at(onward, (graph.head, graph.tail), flows.links / served[graph.tail])
        return onward


@dataclass(frozen=True)
class _FrozenRouting:
    """The model with fixed turning shares."""

    capacity: FloatArray
    onward: FloatArray  # R: of what a junction (column) serves, the share for another (row).
    fixed_starting: FloatArray
    scaled_starting: FloatArray

    def solve(
        self, goal: Goal, scale: float, saturated: BoolArray, gauge: Gauge
    ) -> tuple[float, BoolArray, FloatArray]:
        """Correct a guess of the scale and the saturated junctions. Give both, and the inflows."""
        for _ in range(_MOST_STEPS):
            gauge()
            intercept, slope = self._inflow_line(saturated)
            inflow = intercept + scale * slope
            if self._misjudged(inflow, saturated):
                saturated = inflow > self.capacity
                continue
            if not isinstance(goal, Target):
                break
            last_scale = scale
            excess = intercept - self.capacity
            scale = _next_scale(goal, scale, excess[saturated], slope[saturated])
            if abs(scale / last_scale - 1) < _ROUNDING_ERROR:
                break
        return scale, saturated, inflow

    def _inflow_line(self, saturated: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Give the inflows as an intercept and a slope in the scale."""
        from_saturated = self.onward @ (self.capacity * saturated)
        entering = np.column_stack([self.fixed_starting + from_saturated, self.scaled_starting])
        onward_from_others = self.onward * ~saturated
        intercept, slope = np.linalg.solve(np.eye(len(saturated)) - onward_from_others, entering).T
        return intercept, slope

    def _misjudged(self, inflow: FloatArray, saturated: BoolArray) -> bool:
        excess = inflow / self.capacity - 1
        on_wrong_side = np.where(saturated, -excess, excess)
        return bool(on_wrong_side.max() > _ROUNDING_ERROR)


def _next_scale(target: Target, scale: float, excess: FloatArray, slope: FloatArray) -> float:
    """Take a Newton step. Queue growth is convex in the scale, so it closes in from above."""
    gain_per_scale = slope.sum() - target.per_scale
    if gain_per_scale > 0:
        return float((target.fixed - excess.sum()) / gain_per_scale)
    return 2 * scale
