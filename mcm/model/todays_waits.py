"""Today's waits, for drivers whose costs were fitted to counts and so already allow for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray
from ..network.network import Network
from ..solver.service import Service


@dataclass(frozen=True, eq=False)
class TodaysWaits:
    """The queues of today's roads, with the fitted trips on the fitted routes."""

    service: Service
    inflow: FloatArray
    junction_count: int  # With turns, a queue for each link follows theirs.

    def seconds_on(self, network: Network, period: float) -> FloatArray:
        """Give the wait of each queue of today's network, or of a scenario's. A new one has 0."""
        seconds = self.service.wait_seconds(self.inflow, period)
        of_junctions, of_links = np.split(seconds, [self.junction_count])
        of_junctions = np.pad(of_junctions, (0, len(network.ids) - self.junction_count))
        if not len(of_links):
            return of_junctions
        original = network.links.original
        return np.concatenate([of_junctions, np.where(original >= 0, of_links[original], 0.0)])
