"""What the user, a scenario or a trial does to the capacities that the controls give."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import FloatArray, IntArray
from .signals import KeptTimings


@dataclass(frozen=True, eq=False)
class CapacityChanges:
    """A row for each junction. It is changed as a `FixedCapacity` is."""

    vehicles_per_hour: FloatArray  # Over all its approaches; or NaN, to follow its control.
    extra: FloatArray  # On each approach.
    factor: FloatArray
    timings: KeptTimings | None = None

    @classmethod
    def given(cls, vehicles_per_hour: FloatArray) -> CapacityChanges:
        """Start from the capacities that were measured."""
        size = len(vehicles_per_hour)
        return cls(vehicles_per_hour, np.zeros(size), np.ones(size))

    def on_junctions(self, capacity: FloatArray) -> CapacityChanges:
        """Move to a network with as many junctions as there are capacities. New ones get none."""
        added = (0, len(capacity) - len(self.extra))
        return replace(
            self,
            vehicles_per_hour=np.pad(self.vehicles_per_hour, added, constant_values=np.nan),
            extra=np.pad(self.extra, added),
            factor=np.pad(self.factor, added, constant_values=1.0),
        )

    def plus(self, extra: float, *, at: IntArray | list[int]) -> CapacityChanges:
        """Add capacity on each approach of some junctions."""
        added = self.extra.copy()
        added[at] += extra
        return replace(self, extra=added)

    def set_to(self, vehicles_per_hour: float, *, at: IntArray) -> CapacityChanges:
        """Give some junctions a capacity, whatever their control."""
        capacity = self.vehicles_per_hour.copy()
        capacity[at] = vehicles_per_hour
        extra = self.extra.copy()
        extra[at] = 0.0
        return replace(self, vehicles_per_hour=capacity, extra=extra)

    def times(self, factors: FloatArray) -> CapacityChanges:
        """Multiply each junction's capacities."""
        return replace(self, factor=self.factor * factors)
