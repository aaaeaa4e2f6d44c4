"""The counts that were matched to links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, diags, vstack

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...base.tables import stack


@dataclass(frozen=True)
class Sites:
    """A row for each matched count: on a street, or of all the approaches to a junction."""

    row: IntArray  # Among the counts of its file.
    vehicles: FloatArray
    links: csr_matrix  # A column for each link, with a 1 if it is counted.
    link: IntArray  # The nearest of those, or a junction's largest.
    half: BoolArray  # Whether it counts one of a street's two directions.
    road_class: IntArray
    crossing_rank: IntArray  # At a junction, that of the road which crosses the largest. Else −1.
    street: IntArray
    gap_m: FloatArray

    @classmethod
    def joined(cls, parts: Sequence[Sites]) -> Sites:
        """List the sites of one part after those of another."""
        columns = [
            {key: column for key, column in vars(part).items() if key != "links"} for part in parts
        ]
        return cls(links=vstack([part.links for part in parts], format="csr"), **stack(columns))

    def __getitem__(self, chosen: AnyArray) -> Sites:
        rows = np.arange(len(self.row))[chosen]
        return Sites(**{key: column[rows] for key, column in vars(self).items()})

    @property
    def at_junction(self) -> BoolArray:
        """Whether each is a junction's count."""
        return self.crossing_rank >= 0

    @property
    def two_way_vehicles(self) -> FloatArray:
        """The traffic of each site's whole street, if a direction not counted is as busy."""
        return np.where(self.half, 2 * self.vehicles, self.vehicles)

    def flows(self, link_flows: FloatArray) -> FloatArray:
        """Give what each site would count. The links' flows start the last axis."""
        flows: FloatArray = (self.links @ link_flows[..., : self.links.shape[1]].T).T
        return flows

    def shares(self, link_flows: FloatArray) -> csr_matrix:
        """Give each link its share of each site's flow. The flows must be above 0."""
        return csr_matrix(diags(1 / self.flows(link_flows)) @ self.links @ diags(link_flows))


def counted_links(site: IntArray, link: IntArray, site_count: int, link_count: int) -> csr_matrix:
    """Make the `links` of some sites, from a row for each link that one counts."""
    return csr_matrix((np.ones(len(site)), (site, link)), shape=(site_count, link_count))
