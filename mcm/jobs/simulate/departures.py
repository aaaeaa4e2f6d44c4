"""Draw the trips that start."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ...base.arrays import IntArray, offsets, sum_by
from ...routing.trip_blocks import TripBlock


class Starts(Protocol):
    """A Poisson stream of trips, with a mean of `per_step`."""

    per_step: float

    def draw(self, count: int, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """Give the origins of some trips, and what their steering makes their goals of."""


class Departures:
    """A Poisson stream of trips. Each block comes with the factor that makes it trips a step.

    `per_step` is the mean number of trips a step, and `destinations` has those of every block.
    """

    def __init__(self, size: int, blocks: Sequence[tuple[TripBlock, float]]) -> None:
        origin_rates = []
        destination_shares = []
        for block, factor in blocks:
            attraction = block.attraction.sum()
            share = block.attraction / attraction
            share_elsewhere = 1 - sum_by(block.destinations, share, size)[block.origins]
            origin_rates.append(factor * block.generation * attraction * share_elsewhere)
            destination_shares.append(share)

        # The origins of one block after another.
        self._origins = np.concatenate([block.origins for block, _ in blocks])
        origin_counts = [len(rates) for rates in origin_rates]
        self._block_of_origin = np.repeat(np.arange(len(blocks)), origin_counts)
        self._cumulative_rate = np.cumsum(np.concatenate(origin_rates))
        self.per_step = float(self._cumulative_rate[-1])

        # The destinations likewise. Those of block b share the stretch from b to b + 1.
        self.destinations = np.concatenate([block.destinations for block, _ in blocks])
        self._cumulative_share = np.cumsum(np.concatenate(destination_shares))
        self._first_destination = offsets(np.array([len(share) for share in destination_shares]))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """Give the origins and destinations of some trips."""
        drawn_rate = rng.random(count) * self.per_step
        row = np.searchsorted(self._cumulative_rate, drawn_rate, side="right")
        origin = self._origins[row]
        block = self._block_of_origin[row]

        # Nobody drives to where they are, so such a trip is drawn again.
        destination = origin.copy()
        to_draw = np.arange(count)
        while len(to_draw):
            destination[to_draw] = self._draw_destinations(block[to_draw], rng)
            to_draw = np.flatnonzero(destination == origin)
        return origin, destination

    def _draw_destinations(self, block: IntArray, rng: np.random.Generator) -> IntArray:
        column = np.searchsorted(self._cumulative_share, block + rng.random(len(block)))
        # Rounding in the sum of shares may have let a draw stray into another block.
        first = self._first_destination[block]
        last = self._first_destination[block + 1] - 1
        destination: IntArray = self.destinations[np.clip(column, first, last)]
        return destination
