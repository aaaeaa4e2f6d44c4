"""Each junction's saturation (inflow ÷ capacity) at multiples of today's trips."""

from __future__ import annotations

from typing import Callable, Optional

import numpy as np

from ...base.arrays import FloatArray
from ...base.progress import Progress
from ...model.solved import Solved
from ...solver.congestion import Solver
from ...solver.service import HOTSPOT_SHARE

NEXT_FEW = 10
SATURATED = 1 + HOTSPOT_SHARE

# Gives the saturations at a multiple of today's trips, or None if it cannot be solved.
SaturationAt = Callable[[float, Progress], Optional[FloatArray]]


def on_fixed_routes(
    today: Solved, solver: Solver, highest_multiple: float, progress: Progress
) -> SaturationAt:
    """Prepare to solve quickly at any multiple up to the highest."""
    at_scale = solver.saturations_up_to(highest_multiple * today.scale, progress)
    return lambda multiple, step_progress: at_scale(multiple * today.scale, step_progress)


class WithRerouting:
    """Solves at any multiple, each time from the equilibrium of the one before."""

    def __init__(self, today: Solved) -> None:
        self._today = today
        self._latest = today
        self.extra_time = {0.0: 0.0}  # By multiple.
        self.gaps: list[float] = []

    def __call__(self, multiple: float, progress: Progress) -> FloatArray:
        """Give the saturations."""
        today = self._today
        if multiple == 0:
            return np.zeros(len(today.network.ids))
        solved = today
        if multiple != 1:
            scale = multiple * today.scale
            solved = today.again(today.case, progress, scale=scale, warm_start=self._latest)
        self._latest = solved
        self.extra_time[multiple] = solved.summary["extra_time"]
        self.gaps.append(solved.gap)
        return solved.junctions["vc"]


def find_onsets(
    saturations: dict[float, FloatArray],
    saturation_at: SaturationAt,
    width: float,
    all_closely: bool,
    progress: Progress,
) -> FloatArray:
    """Give the multiple at which each junction first saturates, or NaN.

    A step in which some junction does is halved down to a width, and then interpolated. Unless
    `all_closely` is set, only the steps of the next few after today are halved.
    """
    highest = max(saturations)
    ahead = sorted(saturations.items(), key=lambda step: -step[0])
    low, at_low = ahead.pop()
    onsets = np.where(at_low > SATURATED, 0.0, np.nan)
    while ahead:
        high, at_high = ahead[-1]
        saturating = np.isnan(onsets) & (at_high > SATURATED)
        among_next_few = low >= 1 and (onsets >= 1).sum() < NEXT_FEW
        too_wide = high - low > 1.001 * width
        if saturating.any() and too_wide and (all_closely or among_next_few):
            middle = (low + high) / 2
            done = low / highest
            at_middle = saturation_at(middle, progress.part(done, done))
            if at_middle is not None:
                ahead.append((middle, at_middle))
                continue
        rise = at_high[saturating] - at_low[saturating]
        share_of_step = np.clip((1 - at_low[saturating]) / rise, 0, 1)
        onsets[saturating] = low + share_of_step * (high - low)
        low, at_low = ahead.pop()
    progress(1.0, "Raising the demand")
    return onsets
