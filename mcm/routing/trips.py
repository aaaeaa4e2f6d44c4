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
        return Trips(*(own + more for own, more in zip(vars(self).values(), vars(other).values())))

    def times(self, factor: float | FloatArray) -> Trips:
        """Multiply the trips, by one factor or by one for each origin."""
        each = np.broadcast_to(factor, len(self.wanted))
        blocks = (replace(x, generation=x.generation * each[x.origins]) for x in self.blocks)
        unplaced = self.unplaced * float(np.mean(factor))
        return Trips(tuple(blocks), self.wanted * each, self.notes, unplaced)


def shared_out(
    origins: IntArray, trips: FloatArray, destinations: IntArray, weight: FloatArray
) -> list[TripBlock]:
    """Share each origin's trips among the destinations other than itself, by their weights."""
    destinations, weight = destinations[weight > 0], weight[weight > 0]
    if not len(destinations) or not len(origins):
        return []
    weight, top = weight / weight.max(), int(weight.argmax())
    size = 1 + int(max(origins.max(), destinations.max()))
    elsewhere = weight.sum() - sum_by(destinations, weight, size)[origins]
    others = np.arange(len(weight)) != top
    at_top, leaves = origins == destinations[top], trips > 0
    elsewhere[at_top] = weight[others].sum()
    parts = [(leaves, np.ones(len(weight), dtype=bool))]
    if weight[others].sum() < _OVERWHELMING:
        parts = [(leaves & ~at_top, parts[0][1]), (leaves & at_top, others)]
    return [
        TripBlock(origins[start], trips[start] / elsewhere[start], destinations[end], weight[end])
        for start, end in parts
        if start.any() and end.any()
    ]


def weighted_trips(generation: FloatArray, attraction: FloatArray, decay: float = 0.0) -> Trips:
    """Give T[s,t] = g_s · a_t f(s,t) / Σ_{u≠s} a_u f(s,u). The decay is per second."""
    origins, destinations = np.flatnonzero(generation), np.flatnonzero(attraction)
    trips, weight = generation[origins], attraction[destinations]
    if decay and len(origins) and len(destinations):
        block = TripBlock(origins, trips, destinations, weight / weight.max(), decay, totals=True)
        return Trips((block,), generation)
    return Trips(tuple(shared_out(origins, trips, destinations, weight)), generation)
