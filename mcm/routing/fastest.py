"""Trips on their fastest routes: found once, then loaded with any pass shares."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Callable, TypeVar

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note, warning
from ..base.progress import Progress
from .cells import Cells
from .groups import find_routes, split_into_groups
from .interface import Flows, Watch
from .plan import make_plan, worth_threads
from .reduction import reduce_routes
from .remote import Remote
from .routes import Routes
from .threads import Report, run_jobs
from .ticks import TickGraph
from .trip_blocks import TripBlock
from .trips import Trips

T = TypeVar("T")
Action = Callable[[Routes, Report], T]  # What to do with a group's routes.

STEP = "Finding the fastest routes"


class FastestRoutes:
    """Trips that keep to their fastest routes, whatever the queues."""

    def __init__(
        self,
        graph: TickGraph,
        cells: Callable[[Progress], Cells],
        trips: Trips,
        executor: Executor | None,
        progress: Progress,
    ) -> None:
        self._graph = graph
        self._link_count = graph.link_count
        self.notes: list[Note] = []
        self.plan = make_plan(graph, trips, remote=executor is not None)
        self._cells = cells(progress)  # After the plan, which refuses quickly what cannot fit.
        self._groups = split_into_groups(
            trips.all_blocks, self._cells, self.plan.group_destinations
        )
        self._remote = Remote(executor, (graph, self._cells)) if executor else None
        self._trips_to_self = _trips_to_self(trips, graph.size)
        self._stored: list[Routes] = []
        if self.plan.store:
            self._stored = self._each_group(_keep, partial(progress.part(0.03, 0.93), step=STEP))
            progress = progress.part(0.93, 1.0)
        self.free_flow = self.load(np.ones(graph.size), partial(progress, step=STEP))

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Load, with each trip times any weights of its links, and then of its origin."""
        graph = self._graph
        load_group = partial(_load, passing, self._single_leg_weight(weight))
        single_leg_flow = np.sum(self._each_group(load_group, progress), axis=0)
        link_flow, starting = np.split(single_leg_flow, [len(graph.tail)])
        starting -= self._weighted_trips_to_self(weight)
        leaving = sum_by(graph.tail, link_flow, graph.size)
        starting[leaving == 0] = 0.0  # Not even rounding error.
        inflow = starting + sum_by(graph.head, link_flow, graph.size)
        return Flows(starting, inflow, link_flow[: self._link_count])

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Reduce the routes to these junctions, with any such weights."""
        size = self._graph.size
        self.plan.check_watching(len(junctions) / size)
        reduce_group = partial(_reduce, junctions, size, self._single_leg_weight(weight))
        groups = self._each_group(reduce_group, progress)
        return _ReducedRoutes(groups, self._weighted_trips_to_self(weight)[junctions])

    def _single_leg_weight(self, weight: FloatArray | None) -> FloatArray | None:
        """Put in a weight of 1 for each edge that is no link of the network."""
        if weight is None:
            return None
        other_edge_count = len(self._graph.tail) - self._link_count
        return np.insert(weight, self._link_count, np.ones(other_edge_count))

    def _weighted_trips_to_self(self, weight: FloatArray | None) -> FloatArray:
        if weight is None:
            return self._trips_to_self
        origin_weight = weight[self._link_count :]
        return self._trips_to_self * origin_weight

    def _each_group(self, action: Action[T], progress: Callable[[float], None]) -> list[T]:
        """Act on each group's routes, wherever they are or can be found."""
        from_workers = self._ask_workers(action, progress)

        def job(index: int, report: Report) -> T:
            if index in from_workers:
                return from_workers[index]
            return action(self._routes_of(index, report), report)

        jobs = [partial(job, index) for index in range(len(self._groups))]
        return run_jobs(jobs, progress, threads=self.plan.threads)

    def _ask_workers(self, action: Action[T], progress: Callable[[float], None]) -> dict[int, T]:
        """Give the results that any workers come back with, by group."""
        if self._remote is None or self._stored:
            return {}
        results = self._remote.run(self._groups, partial(_act_on_group, action), progress)
        if self._remote.failure:
            template = "The workers failed ({reason}), so the rest was done in this process."
            self.notes.append(warning(template, reason=self._remote.failure))
            self._remote = None
        return results

    def _routes_of(self, group: int, report: Report) -> Routes:
        if self._stored:
            return self._stored[group]
        return find_routes(self._graph, self._cells, self._groups[group], report)


class _ReducedRoutes:
    """A watch that holds each group's routes at the watched junctions."""

    def __init__(self, groups: list[Routes], trips_to_self: FloatArray) -> None:
        self._groups = groups
        self._trips_to_self = trips_to_self
        self._threads = worth_threads(sum(routes.nbytes for routes in groups))

    def inflow(self, passing: FloatArray, check_cancelled: Callable[[], None]) -> FloatArray:
        """Give their inflows when they pass these shares."""
        inflow = -self._trips_to_self
        for group_inflow in self._each_group(partial(_load, passing, None), check_cancelled):
            inflow += group_inflow
        return inflow

    def only(self, chosen: IntArray, check_cancelled: Callable[[], None]) -> Watch:
        """Watch only some of them."""
        watched_count = len(self._trips_to_self)
        groups = self._each_group(partial(_reduce, chosen, watched_count, None), check_cancelled)
        return _ReducedRoutes(groups, self._trips_to_self[chosen])

    def _each_group(self, action: Action[T], check_cancelled: Callable[[], None]) -> list[T]:
        jobs = [partial(action, routes) for routes in self._groups]
        return run_jobs(jobs, lambda _: check_cancelled(), threads=self._threads)


def _trips_to_self(trips: Trips, size: int) -> FloatArray:
    """Give each junction's trips to itself, which the routes carry although nobody makes them."""
    to_self = np.zeros(size)
    for block in trips.all_blocks:
        attraction = sum_by(block.destinations, block.attraction, size)
        to_self[block.origins] += block.generation * attraction[block.origins]
    return to_self


# The actions on a group's routes. They are no closures, as they must be pickled for workers.


def _act_on_group(action: Action[T], network: tuple[TickGraph, Cells], group: list[TripBlock]) -> T:
    def report(_share: float = 0.0) -> None:
        """Stand in for progress, which a worker cannot report."""

    return action(find_routes(*network, group, report), report)


def _keep(routes: Routes, report: Report) -> Routes:
    return routes


def _load(
    passing: FloatArray, weight: FloatArray | None, routes: Routes, report: Report
) -> FloatArray:
    if weight is not None:
        routes = routes.weighted(weight, report)
    return routes.load(passing, report)


def _reduce(
    junctions: IntArray, size: int, weight: FloatArray | None, routes: Routes, report: Report
) -> Routes:
    """Reduce routes to some of their `size` junctions, which are numbered anew in that order."""
    if weight is not None:
        routes = routes.weighted(weight, report)
    new_junctions = np.arange(len(junctions))
    new_leg = np.zeros(size, dtype=np.int32)  # Of each junction. The empty leg, if not watched.
    new_leg[junctions] = new_junctions + 1
    return reduce_routes(routes, new_leg[routes.junction], new_junctions, report)
