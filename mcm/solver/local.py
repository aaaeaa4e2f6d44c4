"""The fixed point for local search, where a loading is dear and nearly every junction is busy.

With the shares in which traffic leaves each junction frozen, the model is d = min(τ, g + R·d),
which is solved exactly. A loading then gives new shares.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.progress import Progress
from ..routing.interface import Flows, Routing
from ..routing.local import LocalSearch
from .active_set import Gauge, Goal, Target, not_converged
from .congestion import Solver, State
from .fixed_point import accelerate

_RESIDUAL = 5e-9  # Long walks magnify errors in p, so it is the residual that ends the search.
_MOST_STEPS = 200


class LocalSolver(Solver):
    """Solves by freezing the routing in turn."""

    def __init__(self, capacity: FloatArray, scaled: LocalSearch, fixed: Routing) -> None:
        super().__init__(capacity, scaled, fixed)
        self._graph = scaled.graph

    def _congested(self, goal: Goal, progress: Progress) -> State:
        gauge = Gauge(progress.part(0.0, 0.95))
        scale = (1.5 * self.onset or 1.0) if isinstance(goal, Target) else goal
        full = np.zeros(len(self.capacity), dtype=bool)

        def overload(log_pass: FloatArray) -> FloatArray:
            nonlocal scale, full
            passing = np.exp(log_pass)
            fixed, scaled = (x.load(passing, lambda _: gauge()) for x in (self.fixed, self.scaled))
            onward = self._onward(fixed.plus(scaled, scale), passing)
            for _ in range(_MOST_STEPS):
                gauge()
                base, slope = self._inflow(onward, full, fixed.starting, scaled.starting)
                inflow = base + scale * slope
                if _misjudged(inflow, self.capacity, full):
                    full = inflow > self.capacity
                elif isinstance(goal, Target):
                    before = scale
                    scale = _next_scale(goal, scale, base - self.capacity, slope, full)
                    if abs(scale / before - 1) < 1e-12:
                        break
                else:
                    break
            if self._residual(passing, fixed.plus(scaled, scale)) < _RESIDUAL:
                return -log_pass
            return np.log(np.maximum(inflow / self.capacity, 1e-300))

        log_pass = accelerate(overload, np.zeros(len(full)), 1e-15, gauge)
        if log_pass is None:
            raise not_converged(gauge.error)
        return self.confirm(goal, scale, np.exp(log_pass), progress.part(0.95, 1.0))

    def _onward(self, flows: Flows, passing: FloatArray) -> FloatArray:
        """Give R: the share of what a junction (column) serves that goes on to another (row)."""
        graph = self._graph
        onward = np.zeros((graph.size, graph.size))
        served = np.maximum(passing * flows.inflow, 1e-300)
        np.add.at(onward, (graph.head, graph.tail), flows.links / served[graph.tail])
        return onward

    def _inflow(
        self, onward: FloatArray, full: BoolArray, fixed: FloatArray, scaled: FloatArray
    ) -> FloatArray:
        """Give the inflows as a base and a slope in the scale, if these junctions are full."""
        entering = np.column_stack([fixed + onward @ (self.capacity * full), scaled])
        return np.linalg.solve(np.eye(len(full)) - onward * ~full, entering).T


def _misjudged(inflow: FloatArray, capacity: FloatArray, full: BoolArray) -> bool:
    return bool((np.where(full, -1, 1) * (inflow / capacity - 1)).max() > 1e-12)


def _next_scale(
    target: Target, scale: float, excess: FloatArray, slope: FloatArray, full: BoolArray
) -> float:
    """Take a Newton step. Queue growth is convex in the scale, so it closes in from above."""
    rise = slope[full].sum() - target.per_scale
    return float((target.fixed - excess[full].sum()) / rise) if rise > 0 else 2 * scale
