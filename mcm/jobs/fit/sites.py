"""The counts that were matched to links."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Sites:
    """A row for each matched count."""

    row: IntArray  # Among all the counts.
    vehicles: FloatArray
    link: IntArray
    other: IntArray  # The second link of a count of both directions, or −1.
    half: BoolArray  # Whether it counts one of a street's two directions.
    road_class: IntArray
    street: IntArray
    gap_m: FloatArray

    def __getitem__(self, chosen: AnyArray) -> Sites:
        return Sites(**{key: column[chosen] for key, column in vars(self).items()})

    @property
    def two_way_vehicles(self) -> FloatArray:
        """The traffic of each site's whole street, if a direction not counted is as busy."""
        return np.where(self.half, 2 * self.vehicles, self.vehicles)

    def flows(self, link_flows: FloatArray) -> FloatArray:
        """Give what each site would count. The links' flows are along the last axis."""
        other_flows = np.where(self.other >= 0, link_flows[..., self.other], 0.0)
        return link_flows[..., self.link] + other_flows
