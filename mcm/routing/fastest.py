"""Trips on their fastest routes: found once, then loaded with any pass shares."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..arrays import FloatArray, IntArray, sum_by
from ..demand import Trips
from ..progress import Progress
from .cells import make_cells
from .graph import Graph
from .groups import find_routes, split_into_groups
from .reduction import reduce_routes
from .routes import Routes
from .size import BYTES_PER_MOVE, moves_per_destination
from .workers import Report, run_jobs, thread_count

_GROUP_MOVES = 8_000_000  # Bounds the working memory of a thread.
_THREADED_MOVES = 300_000  # Below this, threads cost more than they save.
_STORE_BYTES = 500_000_000
_STORE_BYTES_PER_JUNCTION = 25_000


@dataclass(frozen=True)
class Flows:
    """Vehicles an hour."""

    starting: FloatArray  # At each junction: the trips that have a route.
    inflow: FloatArray  # At each junction.
    links: FloatArray


class FastestRoutes:
    """The routing that the solver sees: `free_flow`, `load` and `watch`."""

    def __init__(self, graph: Graph, trips: Trips, progress: Progress) -> None:
        self._graph = graph
        step = "Finding the fastest routes"
        self._finders: list[Callable[[Report], Routes]] = []
        self._threads = self._keep = False
        if trips.blocks:
            self._plan_groups(trips, partial(progress, 0.0, step))
        self._stored: list[Routes | None] = [None] * len(self._finders)
        # The routes also carry each junction's trips to itself, which nobody makes.
        self._to_self = np.zeros(graph.size)
        for block in trips.blocks:
            attraction = sum_by(block.destinations, block.attraction, graph.size)
            self._to_self[block.origins] += block.generation * attraction[block.origins]
        self.free_flow = self.load(np.ones(graph.size), partial(progress, step=step))

    def _plan_groups(self, trips: Trips, tick: Callable[[], None]) -> None:
        graph = self._graph
        cells = make_cells(graph, tick)
        destinations = sum(len(block.destinations) for block in trips.blocks)
        # A destination on its own is searched and stored over the whole network.
        moves = destinations * moves_per_destination(graph) + 2 * graph.size * len(trips.blocks)
        self._threads = moves > _THREADED_MOVES
        count = max(moves / _GROUP_MOVES, thread_count() / 1.4 if self._threads else 1)
        groups = split_into_groups(trips.blocks, cells, math.ceil(destinations / count))
        self._finders = [partial(find_routes, graph, cells, group) for group in groups]
        # Where ties abound, routes would fill junctions² of memory, so they are found anew.
        self._keep = moves * BYTES_PER_MOVE < _STORE_BYTES + _STORE_BYTES_PER_JUNCTION * graph.size

    def load(self, passing: FloatArray, progress: Callable[[float], None]) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""
        graph = self._graph
        jobs = [
            lambda report, group=group: self._routes(group, report).load(passing, report)
            for group in range(len(self._finders))
        ]
        loads = run_jobs(jobs, progress, threads=self._threads)
        total = sum(loads, np.zeros(len(graph.tail) + graph.size))
        links, starting = np.split(total, [len(graph.tail)])
        starting -= self._to_self
        starting[sum_by(graph.tail, links, graph.size) == 0] = 0.0  # Not even rounding error.
        return Flows(starting, starting + sum_by(graph.head, links, graph.size), links)

    def watch(
        self, junctions: IntArray, progress: Callable[[float], None]
    ) -> Callable[[FloatArray], FloatArray]:
        """Give a quick function from these junctions' pass shares to their inflows.

        It is exact as long as every other junction passes all that reaches it.
        """
        number = np.zeros(self._graph.size, dtype=np.int32)
        own = np.arange(len(junctions))
        number[junctions] = own + 1

        def reduce(group: int, report: Report) -> Routes:
            routes = self._routes(group, report)
            return reduce_routes(routes, number[routes.junction], own, report)

        jobs = [partial(reduce, group) for group in range(len(self._finders))]
        reduced = run_jobs(jobs, progress, threads=self._threads)
        large = sum(routes.nbytes for routes in reduced) > _THREADED_MOVES * BYTES_PER_MOVE
        to_self = self._to_self[junctions]

        def inflow(passing: FloatArray) -> FloatArray:
            loads = [partial(routes.load, passing) for routes in reduced]
            return sum(run_jobs(loads, lambda _: None, threads=large), -to_self)

        return inflow

    def _routes(self, group: int, report: Report) -> Routes:
        routes = self._stored[group] or self._finders[group](report)
        if self._keep:
            self._stored[group] = routes
        return routes
