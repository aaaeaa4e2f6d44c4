"""Draw the trips that start."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import IntArray, offsets, sum_by
from ...routing.trips import TripBlock


class Departures:
    """A Poisson stream of trips. Each block comes with the factor that makes it trips a step."""

    def __init__(self, size: int, blocks: Sequence[tuple[TripBlock, float]]) -> None:
        self._origin = np.concatenate([block.origins for block, _ in blocks])
        self.goals = np.concatenate([block.destinations for block, _ in blocks])
        self._block = np.repeat(np.arange(len(blocks)), [len(x.origins) for x, _ in blocks])
        rates, shares = [], []
        for block, factor in blocks:
            share = block.attraction / block.attraction.sum()
            self_share = sum_by(block.destinations, share, size)[block.origins]
            rates.append(factor * block.generation * block.attraction.sum() * (1 - self_share))
            shares.append(share)
        self._rates = np.cumsum(np.concatenate(rates))
        self.per_step = float(self._rates[-1])
        # Block b's destinations share the stretch from b to b + 1.
        self._shares = np.cumsum(np.concatenate(shares))
        self._bounds = offsets(np.array([len(share) for share in shares]))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """Give the origins and destinations of some trips."""
        row = np.searchsorted(self._rates, rng.random(count) * self.per_step, side="right")
        origin, block = self._origin[row], self._block[row]
        goal = origin.copy()
        while len(again := np.flatnonzero(goal == origin)):  # Nobody drives to where they are.
            own = block[again]
            place = np.searchsorted(self._shares, own + rng.random(len(own)))
            goal[again] = self.goals[np.clip(place, self._bounds[own], self._bounds[own + 1] - 1)]
        return origin, goal
