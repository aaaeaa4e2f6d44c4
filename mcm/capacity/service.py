"""The paper's service: one queue at each junction, with a capacity that no flow changes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..solver.service import mean_queue

_NEAR = 0.8  # Of capacity.


@dataclass(frozen=True, eq=False)
class FixedCapacity:
    """A `Service` in which nobody waits below capacity."""

    vehicles_per_hour: FloatArray
    set_at: tuple[int, ...] = ()  # The junctions that a scenario has given theirs.

    def capacity(self, inflow: FloatArray) -> FloatArray:
        """Give the most that each junction can serve."""
        return self.vehicles_per_hour

    def waitless_inflow(self) -> FloatArray:
        """Give the inflow up to which nobody waits."""
        return self.vehicles_per_hour

    def may_deter(
        self, assumed: FloatArray, inflow: FloatArray, period_minutes: float
    ) -> BoolArray:
        """Mark the junctions that have a queue, or are near to one."""
        return (assumed > self.vehicles_per_hour) | (inflow > _NEAR * self.vehicles_per_hour)

    def wait_seconds(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give the time that it takes to serve the mean queue."""
        excess = np.maximum(inflow / self.vehicles_per_hour - 1, 0)
        return 3600 * mean_queue(excess, period_minutes)

    def wait_slope(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give the seconds that one more vehicle an hour would add to that."""
        saturated = inflow >= self.vehicles_per_hour
        slope = 3600 * mean_queue(1 / self.vehicles_per_hour, period_minutes)
        return np.where(saturated, slope, 0.0)

    def on_junctions(self, capacity: FloatArray) -> FixedCapacity:
        """Move to a network whose junctions have these capacities."""
        return replace(self, vehicles_per_hour=capacity)

    def plus(self, extra: float, *, at: IntArray | list[int]) -> FixedCapacity:
        """Add capacity at some junctions."""
        capacity = self.vehicles_per_hour.copy()
        capacity[at] += extra
        return replace(self, vehicles_per_hour=capacity)

    def set_to(self, vehicles_per_hour: float, *, at: IntArray) -> FixedCapacity:
        """Give some junctions another capacity."""
        capacity = self.vehicles_per_hour.copy()
        capacity[at] = vehicles_per_hour
        return FixedCapacity(capacity, (*self.set_at, *at))

    def times(self, factors: FloatArray) -> FixedCapacity:
        """Multiply each junction's capacity."""
        return replace(self, vehicles_per_hour=self.vehicles_per_hour * factors)
