"""Where each vehicle goes next.

A vehicle's *goal* is one number: its destination, plus its kind of driver times the number of
junctions.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, Protocol

import numpy as np

from ...base.arrays import BoolArray, IntArray, offsets
from ...routing.ticks import TickGraph
from .route_table import MOST_CELLS, RouteTable, check_size

GOAL_BITS = 20


class Steering(Protocol):
    """A way of choosing routes."""

    def draw_goals(self, destination: IntArray, rng: np.random.Generator) -> IntArray:
        """Give new vehicles their goals."""

    def can_reach(self, origin: IntArray, destination: IntArray) -> BoolArray:
        """Tell which trips have a route."""

    def destinations(self, goal: IntArray) -> IntArray:
        """Give the junction at which each vehicle ends."""

    def next_junctions(
        self, junction: IntArray, goal: IntArray, rng: np.random.Generator
    ) -> IntArray:
        """Give each vehicle's next junction."""


class FastestSteering:
    """Each vehicle draws a kind of driver, and keeps to the routes that are fastest for that kind.

    A kind is given as a graph with the link costs that it sees. The kinds are equally common.
    """

    def __init__(
        self,
        graphs: Sequence[TickGraph],
        destinations: IntArray,
        progress: Callable[[float], None],
    ) -> None:
        self._size = graphs[0].size
        goal_count = len(graphs) * self._size
        check_size(goal_count * len(destinations), MOST_CELLS)
        check_size(goal_count, 1 << GOAL_BITS)
        self._tables = [RouteTable(graph, destinations, progress) for graph in graphs]

    def draw_goals(self, destination: IntArray, rng: np.random.Generator) -> IntArray:
        """Draw each new vehicle's kind."""
        if len(self._tables) == 1:
            return destination
        kind = (rng.random(len(destination)) * len(self._tables)).astype(np.intp)
        return destination + kind * self._size

    def can_reach(self, origin: IntArray, destination: IntArray) -> BoolArray:
        """Tell which trips have a route, which is the same for all kinds."""
        return self._tables[0].can_reach(origin, destination)

    def destinations(self, goal: IntArray) -> IntArray:
        """Give the junction at which each vehicle ends."""
        return goal % self._size

    def next_junctions(
        self, junction: IntArray, goal: IntArray, rng: np.random.Generator
    ) -> IntArray:
        """Give each vehicle's next junction."""
        if len(self._tables) == 1:
            return self._tables[0].next_junctions(junction, goal, rng)
        kind, destination = np.divmod(goal, self._size)
        onward = np.empty_like(junction)
        for number, table in enumerate(self._tables):
            of_kind = kind == number
            onward[of_kind] = table.next_junctions(junction[of_kind], destination[of_kind], rng)
        return onward


class LocalSteering:
    """Each vehicle steps to its destination if that is a neighbour, and else to any neighbour."""

    def __init__(self, graph: TickGraph) -> None:
        self._adjacent = np.zeros((graph.size, graph.size), dtype=bool)
        self._adjacent[graph.tail, graph.head] = True
        np.fill_diagonal(self._adjacent, False)
        _, self._neighbours = np.nonzero(self._adjacent)  # Of one junction after another.
        self._neighbour_count = self._adjacent.sum(axis=1)
        self._first_neighbour = offsets(self._neighbour_count)

    def draw_goals(self, destination: IntArray, rng: np.random.Generator) -> IntArray:
        """Give the destinations themselves, as all drivers are alike."""
        return destination

    def can_reach(self, origin: IntArray, destination: IntArray) -> BoolArray:
        """Tell which trips have a route: all, as local search needs a connected network."""
        has_route: BoolArray = origin != destination
        return has_route

    def destinations(self, goal: IntArray) -> IntArray:
        """Give the goals themselves."""
        return goal

    def next_junctions(
        self, junction: IntArray, goal: IntArray, rng: np.random.Generator
    ) -> IntArray:
        """Give each vehicle's next junction."""
        drawn = (rng.random(len(junction)) * self._neighbour_count[junction]).astype(np.intp)
        any_neighbour = self._neighbours[self._first_neighbour[junction] + drawn]
        return np.where(self._adjacent[junction, goal], goal, any_neighbour)
