"""Vehicles that draw one of the routes of a list, and follow it. Their goal is its number."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import BoolArray, IntArray
from ...routing.listed.paths import Paths
from ...routing.listed.routes import ListedRoutes
from ...routing.listed.sequences import Sequences
from .route_table import check_size
from .steering import GOAL_BITS


class ListedTrips:
    """Both their `Starts` and their `Steering`. Each set of routes has a factor on its trips."""

    def __init__(self, parts: Sequence[tuple[float, ListedRoutes]], size: int) -> None:
        rates = np.concatenate([factor * routes.trips for factor, routes in parts])
        used = np.flatnonzero(rates)
        check_size(len(used), 1 << GOAL_BITS)
        self._size = size
        self._cumulative_rate = np.cumsum(rates[used])
        self.per_step = float(self._cumulative_rate[-1])
        self._origin = np.concatenate([routes.origin for _, routes in parts])[used]

        paths = Paths.joined([routes.paths for _, routes in parts]).take(used)
        onward = paths.routes.spelled_out(paths.runs).renumbered(parts[0][1].graph.queue)
        junctions = onward.after(Sequences.singles(self._origin))
        self._destination = junctions.items[junctions.starts[1:] - 1]
        # A route meets no junction twice, so the two tell where a vehicle is on it.
        route = np.repeat(np.arange(len(used), dtype=np.int64), junctions.lengths)
        keys = route * size + junctions.items
        order = np.argsort(keys)
        self._keys = keys[order]
        self._next_junction = np.roll(junctions.items, -1)[order]

    def draw(self, count: int, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """Give the origins and routes of some trips."""
        drawn_rate = rng.random(count) * self.per_step
        route = np.searchsorted(self._cumulative_rate, drawn_rate, side="right")
        return self._origin[route], route

    def draw_goals(self, destination: IntArray, rng: np.random.Generator) -> IntArray:
        """Give the routes that were drawn."""
        return destination

    def can_reach(self, origin: IntArray, destination: IntArray) -> BoolArray:
        """Tell which trips have a route: all."""
        return np.ones(len(origin), dtype=bool)

    def destinations(self, goal: IntArray) -> IntArray:
        """Give the end of each route."""
        return self._destination[goal]

    def next_junctions(
        self, junction: IntArray, goal: IntArray, rng: np.random.Generator
    ) -> IntArray:
        """Give each vehicle's next junction."""
        return self._next_junction[np.searchsorted(self._keys, goal * self._size + junction)]
