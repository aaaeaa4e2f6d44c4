"""The wait in each queue, while capacities and timings are held. docs/junctions.md explains it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray

_STOPPING_SECONDS = 5.0  # To brake and to get up speed again.
_STEEP_SECONDS = 0.3  # Drivers foresee a wait that twice the flow would raise by more.

# The delays in seconds at which the levels of service A to E end.
_LEVELS_AT_SIGNALS = (10, 20, 35, 55, 80)
_LEVELS_ELSEWHERE = (10, 15, 25, 35, 50)


@dataclass(frozen=True, eq=False)
class Delays:
    """A `Service`, with a row for each queue."""

    vehicles_per_hour: FloatArray
    serving_rate: FloatArray  # The same, or one lane's, or a whole junction's if that is given.
    randomness: FloatArray  # K: how unevenly it is served.
    yielding_share: FloatArray  # Of its vehicles, with those held behind them. 0 at signals.
    cycle: FloatArray  # Seconds. 0 away from signals,
    green_share: FloatArray  # and so is this.
    busy_seconds: FloatArray  # Lost on the way to it in a dense centre, at any flow.

    def capacity(self, inflow: FloatArray) -> FloatArray:
        """Give the most that each can serve."""
        return self.vehicles_per_hour

    def waitless_inflow(self) -> FloatArray:
        """Give no inflow, as any adds to the wait."""
        return np.zeros(len(self.cycle))

    def may_deter(
        self, assumed: FloatArray, inflow: FloatArray, period_minutes: float
    ) -> BoolArray:
        """Mark the queues whose wait is steep at either of two inflows."""
        larger = np.maximum(assumed, inflow)
        return self.wait_slope(larger, period_minutes) * larger > _STEEP_SECONDS

    def wait_seconds(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give the mean delay, along the approach and at its end."""
        return self.busy_seconds + self.control_seconds(inflow, period_minutes)

    def control_seconds(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give that at its end: for red, for giving way, and in the queue that is left over."""
        saturation = inflow / self.vehicles_per_hour
        up_to_full = np.minimum(saturation, 1)
        giving_way = 3600 / self.serving_rate + _STOPPING_SECONDS * up_to_full
        hours = period_minutes / 60
        overflow = 900 * hours * (saturation - 1 + self._root(saturation, hours))
        return self._red_seconds(up_to_full) + self.yielding_share * giving_way + overflow

    def wait_slope(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give the seconds that one more vehicle an hour would add to that."""
        saturation = inflow / self.vehicles_per_hour
        up_to_full = np.minimum(saturation, 1)
        green = self.green_share
        of_red = self._red_seconds(up_to_full) * green / (1 - green * up_to_full)
        below_capacity = (of_red + _STOPPING_SECONDS * self.yielding_share) * (saturation < 1)
        hours = period_minutes / 60
        spread = 4 * self.randomness / (self.serving_rate * hours)
        of_overflow = 900 * hours * (1 + (saturation - 1 + spread) / self._root(saturation, hours))
        slope: FloatArray = (below_capacity + of_overflow) / self.vehicles_per_hour
        return slope

    def levels_of_service(self, inflow: FloatArray, period_minutes: float) -> AnyArray:
        """Give each queue its letter."""
        seconds = self.control_seconds(inflow, period_minutes)
        at_signals = np.searchsorted(_LEVELS_AT_SIGNALS, seconds)
        level = np.where(self.cycle > 0, at_signals, np.searchsorted(_LEVELS_ELSEWHERE, seconds))
        level[inflow > self.vehicles_per_hour] = 5
        letters: AnyArray = np.array(list("ABCDEF"), dtype=object)[level]
        return letters

    def _red_seconds(self, saturation: FloatArray) -> FloatArray:
        green = self.green_share
        return 0.5 * self.cycle * (1 - green) ** 2 / (1 - green * saturation)

    def _root(self, saturation: FloatArray, hours: float) -> FloatArray:
        spread = 8 * self.randomness * saturation / (self.serving_rate * hours)
        return np.sqrt((saturation - 1) ** 2 + spread)
