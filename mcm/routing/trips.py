"""Trips on a network, as products of weights, so that memory is never junctions²."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note

_OVERWHELMING = 1e-3  # A destination with all but this share would drown the rest in rounding.


@dataclass(frozen=True)
class TripBlock:
    """Trips from each origin to each other destination: the product of their two weights.

    With a decay, the product is multiplied by exp(−decay × the seconds of the fastest route).
    """

    origins: IntArray
    generation: FloatArray
    destinations: IntArray
    attraction: FloatArray
    decay: float = 0.0
    totals: bool = False  # The generation is each origin's trips, still to be shared out.


@dataclass(frozen=True)
class Trips:
    """A demand placed on a network, in vehicles an hour."""

    blocks: tuple[TripBlock, ...]
    wanted: FloatArray  # The trips from each junction, whether or not they have a route.
    notes: tuple[Note, ...] = ()
    unplaced: float = 0.0  # Trips of the data that are in no block, as they touch no road.

    @classmethod
    def none(cls, size: int) -> Trips:
        """Make no trips at all."""
        return cls((), np.zeros(size))

    def plus(self, other: Trips) -> Trips:
        """Add other trips."""
        return Trips(
            blocks=self.blocks + other.blocks,
            wanted=self.wanted + other.wanted,
            notes=self.notes + other.notes,
            unplaced=self.unplaced + other.unplaced,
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
        unplaced = self.unplaced * float(np.mean(factor))
        return Trips(blocks, self.wanted * origin_factor, self.notes, unplaced)


def shared_out(
    origins: IntArray, trips: FloatArray, destinations: IntArray, weight: FloatArray
) -> list[TripBlock]:
    """Share each origin's trips among the destinations other than itself, by their weights."""
    destinations = destinations[weight > 0]
    weight = weight[weight > 0]
    if not len(destinations) or not len(origins):
        return []
    heaviest = int(weight.argmax())
    weight = weight / weight[heaviest]
    is_lighter = np.arange(len(weight)) != heaviest
    lighter_weight = weight[is_lighter].sum()

    size = 1 + int(max(origins.max(), destinations.max()))
    weight_elsewhere = weight.sum() - sum_by(destinations, weight, size)[origins]
    at_heaviest = origins == destinations[heaviest]
    weight_elsewhere[at_heaviest] = lighter_weight  # The subtraction may have lost it in rounding.

    has_trips = trips > 0
    everywhere = np.ones(len(weight), dtype=bool)
    if lighter_weight < _OVERWHELMING:
        # The trips from the heaviest destination get a block that leaves it out.
        parts = [(has_trips & ~at_heaviest, everywhere), (has_trips & at_heaviest, is_lighter)]
    else:
        parts = [(has_trips, everywhere)]
    blocks = []
    for rows, columns in parts:  # Of the OD matrix.
        if rows.any() and columns.any():
            generation = trips[rows] / weight_elsewhere[rows]
            blocks.append(
                TripBlock(origins[rows], generation, destinations[columns], weight[columns])
            )
    return blocks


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
