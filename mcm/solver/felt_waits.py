"""The waits that drivers go by, if their links' costs already allow for today's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..routing.listed.list_search import ListSearch
from .service import Service

_MOST_RELIEF = 0.9  # Of the cost of the way into a queue, so that no edge is ever free.


@dataclass(frozen=True, eq=False)
class KnownWaits:
    """For each queue: the seconds that the costs allow for, and the most that relief can save."""

    seconds: FloatArray
    most_relief: FloatArray

    @classmethod
    def of(cls, seconds: FloatArray, searches: Sequence[ListSearch]) -> KnownWaits:
        """Bound the relief by what the drivers of some searches pay."""
        cheapest_edge = np.full(len(seconds), searches[0].edge_seconds.max())
        for search in searches:
            np.minimum.at(cheapest_edge, search.graph.queue, search.edge_seconds)
        return cls(seconds, _MOST_RELIEF * cheapest_edge)


@dataclass(frozen=True, eq=False)
class _FeltService:
    """A `Service` whose waits are the changes from the known ones. A fall levels off."""

    service: Service
    known: KnownWaits

    def capacity(self, inflow: FloatArray) -> FloatArray:
        return self.service.capacity(inflow)

    def waitless_inflow(self) -> FloatArray:
        return self.service.waitless_inflow()

    def may_deter(
        self, assumed: FloatArray, inflow: FloatArray, period_minutes: float
    ) -> BoolArray:
        return self.service.may_deter(assumed, inflow, period_minutes)

    def wait_seconds(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        change = self._change(inflow, period_minutes)
        return change * self._felt_share(change)

    def wait_slope(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        felt_share = self._felt_share(self._change(inflow, period_minutes))
        return self.service.wait_slope(inflow, period_minutes) * felt_share**2

    def _change(self, inflow: FloatArray, period_minutes: float) -> FloatArray:
        return self.service.wait_seconds(inflow, period_minutes) - self.known.seconds

    def _felt_share(self, change: FloatArray) -> FloatArray:
        return 1 / (1 + np.maximum(-change, 0.0) / self.known.most_relief)


def as_felt(service: Service, known: KnownWaits | None) -> Service:
    """Give the service by whose waits drivers choose their routes."""
    return service if known is None else _FeltService(service, known)
