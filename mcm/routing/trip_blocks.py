"""Trips as a product of weights, so that memory is never junctions²."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by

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
