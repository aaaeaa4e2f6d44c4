"""Traffic that was counted got through, so no capacity is left below it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import Note, some, warning
from ..network.network import Network

_ROUNDING = 0.5  # Vehicles an hour.


@dataclass(frozen=True, eq=False)
class Counted:
    """The vehicles an hour that are known to pass, or 0."""

    junctions: FloatArray
    links: FloatArray

    def with_lane_drops(self, network: Network) -> Counted:
        """Move to the same network with its lane drops, each of which passes its link's count."""
        junctions = np.pad(self.junctions, (0, len(network.ids) - len(self.junctions)))
        narrowed = network.links.with_a_drop
        junctions[network.links.drop[narrowed]] = self.links[narrowed]
        return Counted(junctions, self.links)

    def times(self, factors: FloatArray, network: Network) -> Counted:
        """Multiply the traffic of each junction of a network, and of the links that lead to it."""
        original = network.links.original
        is_todays = original >= 0
        links = self.links.copy()
        links[original[is_todays]] *= factors[network.heads[is_todays]]
        return Counted(self.junctions * factors[: len(self.junctions)], links)

    def notes_on_given(
        self, network: Network, capacity: FloatArray, is_given: BoolArray
    ) -> tuple[Note, ...]:
        """Name the junctions whose given capacity is kept, though more was counted."""
        too_low = np.flatnonzero(is_given & (capacity + _ROUNDING < self.junctions))
        if not len(too_low):
            return ()
        template = (
            "The given capacity of {count:# junction|# junctions} is below the traffic counted "
            "there, and is kept: {places}."
        )
        places = some(network.place_name(junction) for junction in too_low.tolist())
        return (warning(template, count=len(too_low), places=places),)
