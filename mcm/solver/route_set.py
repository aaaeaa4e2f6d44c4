"""The routes that each pair of a list knows so far."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts
from ..routing.graph import Graph
from ..routing.listed.paths import Paths


@dataclass(frozen=True, eq=False)
class RouteSet:
    """Routes, in the order of their pairs."""

    graph: Graph
    paths: Paths
    pair: IntArray
    running: FloatArray  # The seconds that its drivers feel each to take, without waits.

    @cached_property
    def starts(self) -> IntArray:
        """The first route of each pair that has one."""
        return np.flatnonzero(run_starts(self.pair))

    @cached_property
    def counts(self) -> IntArray:
        """The number of routes of each such pair."""
        return np.diff(self.starts, append=len(self.pair))

    @cached_property
    def runs_of_routes(self) -> csr_matrix:
        """A row for each route, with a 1 for each of its runs."""
        return self.paths.routes.matrix(len(self.paths.runs))

    @cached_property
    def queues_of_runs(self) -> csr_matrix:
        """A row for each run, with a 1 for each queue that it joins."""
        return self.paths.runs.renumbered(self.graph.queue).matrix(self.graph.queue_count)

    def costs(self, waits: FloatArray) -> FloatArray:
        """Give each route's seconds, with the waits of all queues but that at its origin."""
        costs: FloatArray = self.running + self.runs_of_routes @ (self.queues_of_runs @ waits)
        return costs

    def queue_trips(self, route_trips: FloatArray) -> FloatArray:
        """Give the trips that are routed to each queue, whether or not they get there."""
        trips: FloatArray = (route_trips @ self.runs_of_routes) @ self.queues_of_runs
        return trips

    def least(self, values: FloatArray) -> FloatArray:
        """Give each route the least value among those of its pair."""
        return np.repeat(np.minimum.reduceat(values, self.starts), self.counts)

    def only(self, kept: BoolArray) -> RouteSet:
        """Give some of the routes."""
        chosen = np.flatnonzero(kept)
        return RouteSet(
            self.graph, self.paths.take(chosen), self.pair[chosen], self.running[chosen]
        )


def merged(sets: list[RouteSet], kept: BoolArray) -> tuple[RouteSet, IntArray]:
    """Join some of the routes of several sets. Also give each one's number among all of theirs."""
    pair = np.concatenate([routes.pair for routes in sets])
    running = np.concatenate([routes.running for routes in sets])
    source = np.flatnonzero(kept)
    source = source[np.argsort(pair[source], kind="stable")]
    paths = Paths.joined([routes.paths for routes in sets]).take(source).compacted()
    return RouteSet(sets[0].graph, paths, pair[source], running[source]), source
