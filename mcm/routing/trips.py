"""A demand placed on a network: as products of weights, tables of zones, or a list of pairs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import Note
from .trip_blocks import TripBlock, shared_out
from .zone_table import ZoneTable


@dataclass(frozen=True, eq=False)
class TripList:
    """The trips of one kind of driver, pair by pair."""

    kind: int
    origin: IntArray
    destination: IntArray
    trips: FloatArray
    sampled: bool  # If so, a pair also stands for others near it.

    def only(self, kept: BoolArray) -> TripList:
        """Give some of the pairs."""
        return replace(
            self,
            origin=self.origin[kept],
            destination=self.destination[kept],
            trips=self.trips[kept],
        )

    def thinned(self, share: float, shift: float) -> TripList:
        """Let about a share of a sample's pairs stand for it. Another shift picks others."""
        if not self.sampled:
            return self
        chance = np.minimum(share * self.trips / self.trips.mean(), 1.0)
        kept = np.diff(np.floor(np.cumsum(chance) + shift), prepend=0) > 0
        return replace(self, trips=self.trips / chance).only(kept)


@dataclass(frozen=True, eq=False)
class Trips:
    """In vehicles an hour. Blocks and tables are routed exactly, and lists pair by pair."""

    blocks: tuple[TripBlock, ...]
    wanted: FloatArray  # The trips from each junction, whether or not they have a route.
    notes: tuple[Note, ...] = ()
    unplaced: float = 0.0  # Trips of the data that are in no block, as they touch no road.
    tables: tuple[ZoneTable, ...] = ()
    lists: tuple[TripList, ...] = ()

    @classmethod
    def none(cls, size: int) -> Trips:
        """Make no trips at all."""
        return cls((), np.zeros(size))

    @property
    def is_empty(self) -> bool:
        """Whether there are none."""
        return not (self.blocks or self.tables or self.lists)

    @property
    def decays(self) -> bool:
        """Whether the travel times of the roads that they are put on would change them."""
        return any(block.decay for block in self.blocks)

    @property
    def sampled(self) -> bool:
        """Whether a sample stands for some of them."""
        return any(listed.sampled for listed in self.lists)

    @cached_property
    def all_blocks(self) -> tuple[TripBlock, ...]:
        """The blocks, and one for each destination of the tables."""
        return self.blocks + tuple(block for table in self.tables for block in table.blocks())

    def plus(self, other: Trips) -> Trips:
        """Add other trips."""
        return Trips(
            blocks=self.blocks + other.blocks,
            wanted=self.wanted + other.wanted,
            notes=self.notes + other.notes,
            unplaced=self.unplaced + other.unplaced,
            tables=self.tables + other.tables,
            lists=self.lists + other.lists,
        )

    def on_junctions(self, size: int) -> Trips:
        """Give the same trips on a network with further junctions, which have none."""
        return replace(self, wanted=np.pad(self.wanted, (0, size - len(self.wanted))))

    def times(self, factor: float | FloatArray) -> Trips:
        """Multiply the trips, by one factor or by one for each origin."""
        origin_factor = np.broadcast_to(factor, len(self.wanted))
        blocks = tuple(
            replace(block, generation=block.generation * origin_factor[block.origins])
            for block in self.blocks
        )
        lists = tuple(
            replace(listed, trips=listed.trips * origin_factor[listed.origin])
            for listed in self.lists
        )
        return Trips(
            blocks=blocks,
            wanted=self.wanted * origin_factor,
            notes=self.notes,
            unplaced=self.unplaced * float(np.mean(factor)),
            tables=tuple(table.times(origin_factor) for table in self.tables),
            lists=lists,
        )


def weighted_trips(generation: FloatArray, attraction: FloatArray, decay: float = 0.0) -> Trips:
    """Give T[s,t] = g_s · a_t f(s,t) / Σ_{u≠s} a_u f(s,u). The decay is per second."""
    origins = np.flatnonzero(generation)
    destinations = np.flatnonzero(attraction)
    trips = generation[origins]
    weight = attraction[destinations]
    if decay and len(origins) and len(destinations):
        # The sums need the travel times, so `decay.totals_to_weights` divides by them later.
        block = TripBlock(origins, trips, destinations, weight / weight.max(), decay, totals=True)
        return Trips((block,), generation)
    return Trips(tuple(shared_out(origins, trips, destinations, weight)), generation)
