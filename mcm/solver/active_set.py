"""The model on the watched junctions alone: solved at a given demand, or for a target."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Union

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import ConvergenceError
from ..base.progress import Progress
from ..routing.interface import Watch
from .fixed_point import TINY, accelerate, newton

TOLERANCE = 1e-10
_BRACKET_TOLERANCE = 1e-6
_MOST_DOUBLINGS = 40


@dataclass(frozen=True)
class Target:
    """The total queue growth to reach, ΣΔq = fixed + per_scale × the demand's scale."""

    fixed: float
    per_scale: float

    def scale(self, room: FloatArray, scaled_inflow: FloatArray) -> float:
        """Give the scale that meets it, if each queue grows at scale × `scaled_inflow` − `room`."""
        soonest_first = np.argsort(room / np.maximum(scaled_inflow, 1e-100))
        # With the first so many junctions saturated, queue growth is linear in the scale.
        gain_per_scale = np.cumsum(scaled_inflow[soonest_first]) - self.per_scale
        gain_per_scale = np.maximum(gain_per_scale, 1e-9 * self.per_scale)
        shortfall = np.cumsum(room[soonest_first]) + self.fixed
        return max(float((shortfall / gain_per_scale).min()), TINY)


Goal = Union[float, Target]  # A scale of the demand, or a target that sets it.


class Gauge:
    """Shows progress as the digits of the tolerance that the error has reached."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.error = math.inf

    def __call__(self, error: float | None = None) -> None:
        """Take note of any new error. This is where a run is cancelled."""
        if error is not None:
            self.error = error
        done = 0.0
        if TOLERANCE < self.error < 1:
            done = math.log(self.error) / math.log(TOLERANCE)
        self._progress(done, "Solving for the queues")


@dataclass(frozen=True)
class ActiveSet:
    """The junctions that could saturate.

    Their inflow is that of the fixed trips, plus a scale times that of the scaled trips.
    """

    capacity: FloatArray
    scaled: Watch
    fixed: Watch

    def only(self, chosen: IntArray, gauge: Gauge) -> ActiveSet:
        """Watch fewer junctions."""
        scaled = self.scaled.only(chosen, gauge)
        fixed = self.fixed.only(chosen, gauge)
        return ActiveSet(self.capacity[chosen], scaled, fixed)

    def overload(self, goal: Goal, log_pass: FloatArray, gauge: Gauge) -> FloatArray:
        """Give each junction's log(inflow ÷ capacity) at these pass shares."""
        _, overload = self._scale_and_overload(goal, log_pass, gauge)
        return overload

    def solve(
        self, goal: Goal, start: FloatArray, tolerance: float, gauge: Gauge
    ) -> tuple[float, FloatArray]:
        """Give the scale of demand, and log p."""
        scale = math.nan

        def overload_at(log_pass: FloatArray) -> FloatArray:
            nonlocal scale
            scale, overload = self._scale_and_overload(goal, log_pass, gauge)
            return overload

        log_pass = accelerate(overload_at, start, tolerance, gauge)
        if log_pass is None and isinstance(goal, Target):
            return self._bracket(goal, tolerance, gauge)
        if log_pass is None:
            log_pass = newton(overload_at, start, tolerance, gauge)
        if log_pass is None:
            raise not_converged(gauge.error)
        return scale, log_pass

    def _scale_and_overload(
        self, goal: Goal, log_pass: FloatArray, gauge: Gauge
    ) -> tuple[float, FloatArray]:
        passing = np.exp(log_pass)
        fixed_inflow = self.fixed.inflow(passing, gauge)
        scaled_inflow = self.scaled.inflow(passing, gauge)
        if isinstance(goal, Target):
            scale = goal.scale(self.capacity - fixed_inflow, scaled_inflow)
        else:
            scale = goal
        saturation = (fixed_inflow + scale * scaled_inflow) / self.capacity
        return scale, np.log(np.maximum(saturation, TINY))

    def _bracket(self, target: Target, tolerance: float, gauge: Gauge) -> tuple[float, FloatArray]:
        """Double the demand until it passes the target, then close in."""
        from scipy.optimize import brentq  # Slow to import, and seldom needed.

        log_pass = np.zeros(len(self.capacity))

        def excess_growth(scale: float) -> float:
            nonlocal log_pass
            _, log_pass = self.solve(scale, log_pass, min(tolerance, _BRACKET_TOLERANCE), gauge)
            if scale == 0:  # No trips and no queues would be a root, and not the one wanted.
                return -1.0
            growth = float((self.capacity * np.expm1(-log_pass)).sum())
            return growth - target.fixed - target.per_scale * scale

        # Queues only remove traffic, so the scale for free flow is too low.
        low = 0.0
        high, _ = self._scale_and_overload(target, log_pass, gauge)
        for _ in range(_MOST_DOUBLINGS):
            if excess_growth(high) >= 0:
                scale = brentq(excess_growth, low, high, xtol=TINY, rtol=tolerance)
                return self.solve(scale, log_pass, tolerance, gauge)
            low = high
            high *= 2
        return low, log_pass  # Out of reach with these junctions: the caller watches more.


def not_converged(residual: float) -> ConvergenceError:
    """Make the error for a run that did not reach the fixed point."""
    return ConvergenceError(
        "The solver did not converge (its residual is {residual:.1e}), so there is no result.",
        cure="Try a slightly different or lower demand level.",
        residual=residual,
    )
