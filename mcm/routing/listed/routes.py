"""Trips on routes that are stored one by one, to be loaded with any pass shares."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray, sum_by
from ...base.messages import Note
from ..graph import Graph
from ..interface import Flows, Watch
from .paths import Paths
from .sequences import Sequences

_BUSIEST = 100  # Junctions.


@dataclass(frozen=True, eq=False)
class ListedRoutes:
    """A `Watchable` routing."""

    graph: Graph
    paths: Paths
    origin: IntArray  # Of each route: the junction in whose queue its trips start,
    trips: FloatArray  # and how many take it in an hour.
    notes: list[Note] = field(default_factory=list)

    @cached_property
    def free_flow(self) -> Flows:
        """The flows if nobody is stuck."""
        return self._flows(self.trips, self.paths.edge_trips(self.trips, len(self.graph.tail)))

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Load, with each trip times any weights of its links, and then of its origin."""
        progress(0.0)
        trips = self._weighted_trips(weight)
        setting_out = trips * passing.take(self.origin)
        return self._flows(
            trips, self.paths.edge_flows(setting_out, passing.take(self.graph.queue))
        )

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Reduce the routes to these junctions, with any such weights."""
        progress(0.0)
        place = _places(junctions, self.graph.queue_count)
        runs = _among(self.paths.runs, place.take(self.graph.queue))
        routes = self.paths.routes.keeping((runs.lengths > 0).take(self.paths.routes.items))
        progress(0.5)
        at_origin = _among(Sequences.singles(self.origin), place)
        return _ListedWatch(routes.spelled_out(runs).after(at_origin), self._weighted_trips(weight))

    def drawing_error(self) -> float:
        """Give the share by which the busiest inflows would be off if all routes were random."""
        squares = self._flows(
            self.trips**2, self.paths.edge_trips(self.trips**2, len(self.graph.tail))
        )
        inflow = self.free_flow.inflow
        busiest = np.argsort(-inflow)[: min(_BUSIEST, np.count_nonzero(inflow))]
        return float(np.sqrt(np.mean(squares.inflow[busiest] / inflow[busiest] ** 2)))

    def _weighted_trips(self, weight: FloatArray | None) -> FloatArray:
        if weight is None:
            return self.trips
        link_weight, origin_weight = np.split(weight, [-len(self.graph.start)])
        along_route = self.paths.products(self.graph.edge_weights(link_weight))
        return self.trips * origin_weight.take(self.origin) * along_route

    def _flows(self, trips: FloatArray, edge_flows: FloatArray) -> Flows:
        starting = sum_by(self.origin, trips, len(self.graph.start))
        return Flows.on_edges(self.graph, starting, edge_flows)


def _places(chosen: IntArray, count: int) -> IntArray:
    """Give each of `count` things its place among some chosen ones, or −1."""
    place = np.full(count, -1)
    place[chosen] = np.arange(len(chosen))
    return place


def _among(sequences: Sequences, place: IntArray) -> Sequences:
    renumbered = sequences.renumbered(place)
    return renumbered.keeping(renumbered.items >= 0)


class _ListedWatch:
    """The watched junctions of each route, in order. Routes that meet the same ones are joined."""

    def __init__(self, junctions: Sequences, trips: FloatArray) -> None:
        self._junctions, which = junctions.distinct()
        self._trips = sum_by(which, trips, len(self._junctions))

    def inflow(self, passing: FloatArray, check_cancelled: Callable[[], None]) -> FloatArray:
        """Give their inflows when they pass these shares."""
        check_cancelled()
        return self._junctions.steps.reaching(self._trips, passing)

    def only(self, chosen: IntArray, check_cancelled: Callable[[], None]) -> Watch:
        """Watch only some of them."""
        check_cancelled()
        count = 1 + max(self._junctions.items.max(initial=0), chosen.max(initial=0))
        return _ListedWatch(_among(self._junctions, _places(chosen, count)), self._trips)
