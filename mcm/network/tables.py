"""What a network says of each junction, link and gate. A column is an array."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.tables import blanks, select
from ..declarations.settings import PAPER_CAPACITY


@dataclass(frozen=True, eq=False)
class Junctions:
    """A row for each of the network's ids."""

    name: AnyArray  # The streets that meet there, or empty.
    site: IntArray  # The first junction of its site.
    zone: AnyArray  # In a travel model: the zone whose trips start and end there, or empty.
    centroid: BoolArray  # A zone's own point, which is no real junction.
    lane_drop: BoolArray  # Nor is this: see `network/lane_drops.py`.
    capacity: FloatArray  # By its roads, or else the paper's.
    reported: BoolArray  # Whether it is inside the study area.
    at_edge: BoolArray  # Whether it is near the edge of the data.

    @classmethod
    def plain(cls, count: int) -> Junctions:
        """Make junctions of which nothing is known."""
        return cls(
            name=blanks(count),
            site=np.arange(count),
            zone=blanks(count),
            centroid=np.zeros(count, dtype=bool),
            lane_drop=np.zeros(count, dtype=bool),
            capacity=np.full(count, PAPER_CAPACITY),
            reported=np.ones(count, dtype=bool),
            at_edge=np.zeros(count, dtype=bool),
        )

    @property
    def are_described(self) -> bool:
        """Whether their file gave any of them a zone or a capacity."""
        return bool((self.zone != "").any() or (self.capacity != PAPER_CAPACITY).any())


@dataclass(frozen=True, eq=False)
class Links:
    """A row for each of the network's links."""

    name: AnyArray  # The street that makes up most of it, or empty.
    length_m: FloatArray  # NaN if it is not known,
    lanes: FloatArray  # and so is this. At the narrowest.
    drop: IntArray  # The lane drop that it runs through, among the junctions, or −1.
    access_only: BoolArray  # Trips may start and end along it, and do not cut through.
    original: IntArray  # In a scenario: today's link that it is or lies along, or −1.

    @classmethod
    def plain(cls, count: int) -> Links:
        """Make links of which nothing is known."""
        return cls(
            name=blanks(count),
            length_m=np.full(count, np.nan),
            lanes=np.full(count, np.nan),
            drop=np.full(count, -1),
            access_only=np.zeros(count, dtype=bool),
            original=np.arange(count),
        )

    @property
    def with_a_drop(self) -> IntArray:
        """The links that run through a lane drop."""
        return np.flatnonzero(self.drop >= 0)

    def take(self, rows: IntArray) -> Links:
        """Give some of the rows."""
        return Links(**select(vars(self), rows))


@dataclass(frozen=True, eq=False)
class Gates:
    """Main roads that the edge of the data cuts, with a row for each direction."""

    junction: IntArray  # Where the road's traffic joins or leaves the network.
    inbound: BoolArray
    xy: FloatArray  # Where the road is cut.
    capacity: FloatArray

    @classmethod
    def none(cls) -> Gates:
        """Make an empty table."""
        return cls(np.zeros(0, np.intp), np.zeros(0, bool), np.zeros((0, 2)), np.zeros(0))
