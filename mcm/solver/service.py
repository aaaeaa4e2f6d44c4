"""All that the solver knows of a queue, and how queue growth turns into waiting."""

from __future__ import annotations

from typing import Protocol, TypeVar

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..routing.interface import Flows

_Amount = TypeVar("_Amount", float, FloatArray)

HOTSPOT_SHARE = 1e-6  # Of capacity: a smaller Δq is rounding error.


class Service(Protocol):
    """How each queue is served, be it a junction, an approach or a movement.

    Each array has a value for each queue. Flows are in vehicles an hour.
    """

    def capacity(self, inflow: FloatArray) -> FloatArray:
        """Give the most that each can serve."""

    def waitless_inflow(self) -> FloatArray:
        """Give the inflow up to which the wait does not grow."""

    def may_deter(
        self, assumed: FloatArray, inflow: FloatArray, period_minutes: float
    ) -> BoolArray:
        """Mark the queues whose waits matter on the way from assumed inflows to true ones."""

    def wait_seconds(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give the mean wait over the period."""

    def wait_slope(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        """Give the seconds that one more vehicle an hour would add to the mean wait."""


class Coupling(Protocol):
    """Queues whose capacities follow the flows, as where one stream gives way to another."""

    def service_at(self, flows: Flows) -> Service:
        """Give the service that some flows get. It holds as long as they do."""


def queue_growth(inflow: FloatArray, capacity: FloatArray) -> FloatArray:
    """Give Δq, with none for rounding error."""
    return np.where(inflow / capacity > 1 + HOTSPOT_SHARE, inflow - capacity, 0.0)


def mean_queue(growth: _Amount, period_minutes: float) -> _Amount:
    """Give the vehicles in a queue, on average over a period.

    A queue starts empty and grows steadily, so this is half of its final length.
    """
    return growth * (period_minutes / 60 / 2)


def queued_hours(growth: float, period_minutes: float) -> float:
    """Give the vehicle-hours that are spent in a queue during a period."""
    return mean_queue(growth, period_minutes) * period_minutes / 60
