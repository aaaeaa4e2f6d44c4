"""The model on the watched junctions alone: solved at a given demand, or for a target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.optimize import brentq

from ..arrays import FloatArray
from ..messages import ConvergenceError
from ..routing.interface import Inflow
from .fixed_point import accelerate, newton

Report = Callable[[float], None]  # Takes the present error. May raise.

_TINY = 1e-300


@dataclass(frozen=True)
class Target:
    """The total queue growth to reach, ΣΔq = fixed + per_scale × the demand's scale."""

    fixed: float
    per_scale: float


@dataclass(frozen=True)
class Watched:
    """Inflow is fixed(p) + scale × scaled(p)."""

    capacity: FloatArray
    scaled: Inflow
    fixed: Inflow

    def solve(
        self, scale: float, start: FloatArray, tolerance: float, report: Report
    ) -> FloatArray:
        """Give log p at a scale of demand."""
        error = np.inf

        def overload(log_pass: FloatArray) -> FloatArray:
            report(error)
            passing = np.exp(log_pass)
            return self._overload(self.fixed(passing) + scale * self.scaled(passing))

        def remember(latest: float) -> None:
            nonlocal error
            error = latest

        for method in (accelerate, newton):
            log_pass = method(overload, start, tolerance, remember)
            if log_pass is not None:
                return log_pass
        raise not_converged(error)

    def calibrate(
        self, target: Target, onset: float, start: FloatArray, tolerance: float, report: Report
    ) -> tuple[float, FloatArray]:
        """Give the scale of demand that meets a target, and log p there."""
        scale = onset

        def overload(log_pass: FloatArray) -> FloatArray:
            nonlocal scale
            passing = np.exp(log_pass)
            fixed, scaled = self.fixed(passing), self.scaled(passing)
            scale = self._scale_for(target, fixed, scaled)
            return self._overload(fixed + scale * scaled)

        log_pass = accelerate(overload, start, tolerance, report)
        if log_pass is None:
            return self._bracket(target, onset, tolerance, report)
        return scale, log_pass

    def _overload(self, inflow: FloatArray) -> FloatArray:
        return np.log(np.maximum(inflow / self.capacity, _TINY))

    def _scale_for(self, target: Target, fixed: FloatArray, scaled: FloatArray) -> float:
        """Give the scale that would meet the target if the pass shares stayed as they are."""
        room = self.capacity - fixed
        order = np.argsort(room / np.maximum(scaled, 1e-100))
        # With the first so many junctions saturated, queue growth is linear in the scale.
        slope = np.cumsum(scaled[order]) - target.per_scale
        slope = np.maximum(slope, 1e-9 * target.per_scale)
        return max(float(((np.cumsum(room[order]) + target.fixed) / slope).min()), _TINY)

    def _bracket(
        self, target: Target, onset: float, tolerance: float, report: Report
    ) -> tuple[float, FloatArray]:
        """Double the demand from the onset until it passes the target, then close in."""
        log_pass = np.zeros(len(self.capacity))

        def excess(scale: float) -> float:
            nonlocal log_pass
            log_pass = self.solve(scale, log_pass, tolerance, report)
            queued = float((self.capacity * np.expm1(-log_pass)).sum())
            return queued - target.fixed - target.per_scale * scale

        low, high = 0.0, max(onset, 1e-9)
        for _ in range(60):
            if excess(high) >= 0:
                scale = brentq(excess, low, high, xtol=_TINY, rtol=max(tolerance, 1e-13))
                return scale, self.solve(scale, log_pass, tolerance, report)
            low, high = high, 2 * high
        return low, log_pass  # Out of reach with these junctions: the caller watches more.


def not_converged(residual: float) -> ConvergenceError:
    """Make the error for a run that did not reach the fixed point."""
    return ConvergenceError(
        "The solver did not converge (its residual is {residual:.1e}), so there is no result.",
        cure="Try a slightly different or lower demand level.",
        residual=residual,
    )
