"""Trips on their fastest routes: found once, then loaded with any pass shares."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Any, Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note, warning
from ..base.progress import Progress
from .cells import Cells
from .graph import Graph
from .groups import find_routes, split_into_groups
from .interface import Flows, Watch
from .plan import BYTES_PER_MOVE, THREADED_MOVES, make_plan
from .reduction import reduce_routes
from .remote import Action, Remote
from .routes import Routes
from .threads import Report, run_jobs
from .trips import Trips

STEP = "Finding the fastest routes"


class FastestRoutes:
    """Trips that keep to their fastest routes, whatever the queues."""

    def __init__(
        self,
        graph: Graph,
        cells: Callable[[Progress], Cells],
        trips: Trips,
        executor: Executor | None,
        progress: Progress,
    ) -> None:
        self._graph = graph
        self._link_count = int(np.isfinite(graph.ticks).sum())  # The rest are only the basis's.
        self.notes: list[Note] = []
        self.plan = make_plan(graph, trips, remote=executor is not None)
        self._cells = cells(progress)  # After the plan, which refuses quickly what cannot fit.
        self._groups = split_into_groups(trips.blocks, self._cells, self.plan.group_destinations)
        self._remote = Remote(executor, graph, self._cells) if executor else None
        # The routes also carry each junction's trips to itself, which nobody makes.
        self._to_self = np.zeros(graph.size)
        for block in trips.blocks:
            attraction = sum_by(block.destinations, block.attraction, graph.size)
            self._to_self[block.origins] += block.generation * attraction[block.origins]
        self._stored: list[Routes] = []
        if self.plan.store:
            self._stored = self._each_group(_keep, partial(progress.part(0.03, 0.93), step=STEP))
            progress = progress.part(0.93, 1.0)
        self.free_flow = self.load(np.ones(graph.size), partial(progress, step=STEP))

    @property
    def nbytes(self) -> int:
        """The memory that the stored routes take."""
        return sum(routes.nbytes for routes in self._stored)

    def forget(self) -> None:
        """Free that memory. The routes are then found anew when they are needed."""
        self._stored = []

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Load, with each trip times any weights of its links, and then of its origin."""
        graph = self._graph
        action = partial(_load, passing, weight=self._padded(weight))
        total = np.sum(self._each_group(action, progress), axis=0)
        links, starting = np.split(total, [len(graph.tail)])
        starting -= self._weighted_to_self(weight)
        starting[sum_by(graph.tail, links, graph.size) == 0] = 0.0  # Not even rounding error.
        inflow = starting + sum_by(graph.head, links, graph.size)
        return Flows(starting, inflow, links[: self._link_count])

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Reduce the routes to these junctions, with any such weights."""
        self.plan.check_watching(len(junctions) / self._graph.size)
        reduced = self._each_group(
            partial(_reduce, junctions, self._graph.size, weight=self._padded(weight)), progress
        )
        return _Reduced(reduced, self._weighted_to_self(weight)[junctions])

    def _padded(self, weight: FloatArray | None) -> FloatArray | None:
        more = np.ones(len(self._graph.tail) - self._link_count)
        return None if weight is None else np.insert(weight, self._link_count, more)

    def _weighted_to_self(self, weight: FloatArray | None) -> FloatArray:
        return self._to_self * (1.0 if weight is None else weight[self._link_count :])

    def _each_group(self, action: Action, progress: Callable[[float], None]) -> list[Any]:
        """Act on each group's routes, wherever they are or can be found."""
        results = [None] * len(self._groups)
        if self._remote and not self._stored:
            results = self._remote.run(self._groups, action, progress)
            if self._remote.failure:
                template = "The workers failed ({reason}), so the rest was done in this process."
                self.notes.append(warning(template, reason=self._remote.failure))
                self._remote = None

        def here(index: int, report: Report) -> Any:
            if results[index] is not None:
                return results[index]
            if self._stored:
                return action(self._stored[index], report)
            return action(
                find_routes(self._graph, self._cells, self._groups[index], report), report
            )

        jobs = [partial(here, index) for index in range(len(results))]
        return run_jobs(jobs, progress, threads=self.plan.threads)


class _Reduced:
    """Each group's routes at the watched junctions."""

    def __init__(self, groups: list[Routes], to_self: FloatArray) -> None:
        self._groups = groups
        self._to_self = to_self
        self._threads = (
            sum(routes.nbytes for routes in groups) > THREADED_MOVES / 2 * BYTES_PER_MOVE
        )

    def inflow(self, passing: FloatArray, tick: Callable[[], None]) -> FloatArray:
        return sum(self._each_group(partial(_load, passing), tick), -self._to_self)

    def only(self, chosen: IntArray, tick: Callable[[], None]) -> Watch:
        groups = self._each_group(partial(_reduce, chosen, len(self._to_self)), tick)
        return _Reduced(groups, self._to_self[chosen])

    def _each_group(self, action: Action, tick: Callable[[], None]) -> list[Any]:
        jobs = [partial(action, routes) for routes in self._groups]
        return run_jobs(jobs, lambda _: tick(), threads=self._threads)


def _keep(routes: Routes, report: Report) -> Routes:
    return routes


def _load(
    passing: FloatArray, routes: Routes, report: Report, weight: FloatArray | None = None
) -> FloatArray:
    return (routes if weight is None else routes.weighted(weight, report)).load(passing, report)


def _reduce(
    junctions: IntArray, size: int, routes: Routes, report: Report, weight: FloatArray | None = None
) -> Routes:
    routes = routes if weight is None else routes.weighted(weight, report)
    own = np.arange(len(junctions))
    number = np.zeros(size, dtype=np.int32)
    number[junctions] = own + 1
    return reduce_routes(routes, number[routes.junction], own, report)
