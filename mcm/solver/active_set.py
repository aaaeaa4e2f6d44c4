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
from .fixed_point import accelerate, newton

TOLERANCE = 1e-10
_TINY = 1e-300


@dataclass(frozen=True)
class Target:
    """The total queue growth to reach, ΣΔq = fixed + per_scale × the demand's scale."""

    fixed: float
    per_scale: float

    def scale(self, room: FloatArray, scaled: FloatArray) -> float:
        """Give the scale that meets it, if each queue grows at scale × `scaled` − `room`."""
        order = np.argsort(room / np.maximum(scaled, 1e-100))
        # With the first so many junctions saturated, queue growth is linear in the scale.
        slope = np.maximum(np.cumsum(scaled[order]) - self.per_scale, 1e-9 * self.per_scale)
        return max(float(((np.cumsum(room[order]) + self.fixed) / slope).min()), _TINY)


Goal = Union[float, Target]  # A scale of the demand, or a target that sets it.


class Gauge:
    """Shows progress as the digits of the tolerance that the error has reached."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.error = math.inf

    def __call__(self, error: float | None = None) -> None:
        """Take note of any new error. This is where a run is cancelled."""
        self.error = self.error if error is None else error
        digits = math.log(self.error) if TOLERANCE < self.error < 1 else 0.0
        self._progress(digits / math.log(TOLERANCE), "Solving for the queues")


@dataclass(frozen=True)
class ActiveSet:
    """Inflow is that of the fixed trips, plus a scale times that of the scaled trips."""

    capacity: FloatArray
    scaled: Watch
    fixed: Watch

    def only(self, chosen: IntArray, gauge: Gauge) -> ActiveSet:
        """Watch fewer junctions."""
        parts = (part.only(chosen, gauge) for part in (self.scaled, self.fixed))
        return ActiveSet(self.capacity[chosen], *parts)

    def overload(self, goal: Goal, log_pass: FloatArray, gauge: Gauge) -> tuple[float, FloatArray]:
        """Give the scale for a goal at these pass shares, and each log(inflow ÷ capacity)."""
        passing = np.exp(log_pass)
        fixed, scaled = self.fixed.inflow(passing, gauge), self.scaled.inflow(passing, gauge)
        scale = goal.scale(self.capacity - fixed, scaled) if isinstance(goal, Target) else goal
        return scale, np.log(np.maximum((fixed + scale * scaled) / self.capacity, _TINY))

    def solve(
        self, goal: Goal, start: FloatArray, tolerance: float, gauge: Gauge
    ) -> tuple[float, FloatArray]:
        """Give the scale of demand, and log p."""
        scale = math.nan

        def overload(log_pass: FloatArray) -> FloatArray:
            nonlocal scale
            scale, load = self.overload(goal, log_pass, gauge)
            return load

        log_pass = accelerate(overload, start, tolerance, gauge)
        if log_pass is None and isinstance(goal, Target):
            return self._bracket(goal, tolerance, gauge)
        if log_pass is None:
            log_pass = newton(overload, start, tolerance, gauge)
        if log_pass is None:
            raise not_converged(gauge.error)
        return scale, log_pass

    def _bracket(self, target: Target, tolerance: float, gauge: Gauge) -> tuple[float, FloatArray]:
        """Double the demand until it passes the target, then close in."""
        from scipy.optimize import brentq  # Slow to import, and seldom needed.

        log_pass = np.zeros(len(self.capacity))
        # Queues only remove traffic, so the scale for free flow is too low.
        low, high = 0.0, self.overload(target, log_pass, gauge)[0]

        def excess(scale: float) -> float:
            nonlocal log_pass
            log_pass = self.solve(scale, log_pass, min(tolerance, 1e-6), gauge)[1]
            queued = float((self.capacity * np.expm1(-log_pass)).sum())
            return queued - target.fixed - target.per_scale * scale if scale else -1.0

        for _ in range(40):
            if excess(high) >= 0:
                scale = brentq(excess, low, high, xtol=_TINY, rtol=tolerance)
                return self.solve(scale, log_pass, tolerance, gauge)
            low, high = high, 2 * high
        return low, log_pass  # Out of reach with these junctions: the caller watches more.


def not_converged(residual: float) -> ConvergenceError:
    """Make the error for a run that did not reach the fixed point."""
    return ConvergenceError(
        "The solver did not converge (its residual is {residual:.1e}), so there is no result.",
        cure="Try a slightly different or lower demand level.",
        residual=residual,
    )
